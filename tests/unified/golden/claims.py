# Generated from the metadata of the pipeline claims. Edit that, and run `pulumi up`.
from pyspark import pipelines as dp
from pyspark.sql import DataFrame, SparkSession
from pyspark.sql import functions as F

spark = SparkSession.active()


def or_null(rows: DataFrame, name: str) -> DataFrame:
    """A source that never deletes may lack a column of the delete condition."""
    is_there = name.lower() in (column.lower() for column in rows.columns)
    return rows if is_there else rows.withColumn(name, F.lit(None))


dp.create_streaming_table(
    name="claims_scd2",
    comment="Each step that each claim has been through",
    schema=(
        "`claim_id` STRING COMMENT 'The identifier in the source system', "
        "`source_system` STRING COMMENT 'AdminSystem or CRM', "
        "`claimant_id` STRING COMMENT 'Who receives the care', "
        "`policy_number` STRING COMMENT 'The policy claimed on', "
        "`provider_id` STRING COMMENT 'Who gives the care', "
        "`claim_status` STRING COMMENT 'As the source system spells it', "
        "`denial_reason` STRING COMMENT 'Set only on a denied claim', "
        "`care_start_date` DATE COMMENT 'The first day of care', "
        "`requested_amount` DECIMAL(12,2) COMMENT 'In dollars', "
        "`approved_amount` DECIMAL(12,2) COMMENT 'In dollars. NULL until decided', "
        "`adjuster_id` STRING COMMENT 'Who handles the claim', "
        "`event_ts` TIMESTAMP COMMENT 'The source system\\'s clock, in New York time', "
        "`_unified_at` TIMESTAMP COMMENT 'When a run last wrote this version, in UTC', "
        "`__START_AT` TIMESTAMP COMMENT 'The sequence value at which this version began', "
        "`__END_AT` TIMESTAMP COMMENT 'The sequence value at which it ended, or NULL while it is current'"
    ),
    table_properties={
        "pipelines.reset.allowed": "false",
        "curation.key": "SHA2-256(claim_id, source_system)",
        "curation.history": "unified(event_ts) on the lakeflow runtime",
    },
)


@dp.temporary_view(name="claims_feed_v")
@dp.expect_or_drop("is_complete", "_curation_fault IS NULL")
@dp.expect("values_convert", "_curation_unconverted IS NULL")
def view_1() -> DataFrame:
    rows = spark.readStream.table("`ltc_insurance_dev`.`raw_data_layer`.`claims_feed`")
    rows = rows.alias("src")
    rows = rows.selectExpr(
        "CAST(src.`claim_id` AS STRING) AS `claim_id`",
        "CAST(src.`producer` AS STRING) AS `source_system`",
        "CAST(src.`claimant_id` AS STRING) AS `claimant_id`",
        "CAST(src.`policy_number` AS STRING) AS `policy_number`",
        "CAST(src.`provider_id` AS STRING) AS `provider_id`",
        "CAST(src.`claim_status` AS STRING) AS `claim_status`",
        "CAST(src.`denial_reason` AS STRING) AS `denial_reason`",
        "CASE WHEN typeof(src.`care_start`) IN ('date', 'timestamp', 'timestamp_ntz') THEN CASE WHEN btrim(CAST(src.`care_start` AS STRING), ' \\t\\r\\n') RLIKE '^([1-9]\\\\d{3}|0[1-9]\\\\d\\\\d|00[1-9]\\\\d|000[1-9])-\\\\d\\\\d?-\\\\d\\\\d?([ T]\\\\d\\\\d?:\\\\d\\\\d(:\\\\d\\\\d(\\\\.\\\\d*)? ?(Z|UTC|[+-]\\\\d\\\\d(:?\\\\d\\\\d)?)?)?)?\\\\z' THEN try_cast(btrim(CAST(src.`care_start` AS STRING), ' \\t\\r\\n') AS DATE) END ELSE coalesce(CASE WHEN btrim(CAST(src.`care_start` AS STRING), ' \\t\\r\\n') RLIKE '^([1-9]\\\\d{3}|0[1-9]\\\\d\\\\d|00[1-9]\\\\d|000[1-9])-\\\\d\\\\d?-\\\\d\\\\d?([ T]\\\\d\\\\d?:\\\\d\\\\d(:\\\\d\\\\d(\\\\.\\\\d*)? ?(Z|UTC|[+-]\\\\d\\\\d(:?\\\\d\\\\d)?)?)?)?\\\\z' THEN try_cast(btrim(CAST(src.`care_start` AS STRING), ' \\t\\r\\n') AS DATE) END, CASE WHEN btrim(CAST(src.`care_start` AS STRING), ' \\t\\r\\n') RLIKE '^\\\\d\\\\d?/\\\\d\\\\d?/([1-9]\\\\d{3}|0[1-9]\\\\d\\\\d|00[1-9]\\\\d|000[1-9])\\\\z' THEN CAST(try_to_timestamp(btrim(CAST(src.`care_start` AS STRING), ' \\t\\r\\n'), 'M/d/yyyy') AS DATE) END, CASE WHEN btrim(CAST(src.`care_start` AS STRING), ' \\t\\r\\n') RLIKE '^([1-9]\\\\d{3}|0[1-9]\\\\d\\\\d|00[1-9]\\\\d|000[1-9])/\\\\d\\\\d?/\\\\d\\\\d?\\\\z' THEN CAST(try_to_timestamp(btrim(CAST(src.`care_start` AS STRING), ' \\t\\r\\n'), 'yyyy/M/d') AS DATE) END, CASE WHEN btrim(CAST(src.`care_start` AS STRING), ' \\t\\r\\n') RLIKE '^([1-9]\\\\d{3}|0[1-9]\\\\d\\\\d|00[1-9]\\\\d|000[1-9])\\\\d{2}\\\\d{2}\\\\z' THEN CAST(try_to_timestamp(btrim(CAST(src.`care_start` AS STRING), ' \\t\\r\\n'), 'yyyyMMdd') AS DATE) END, CASE WHEN btrim(CAST(src.`care_start` AS STRING), ' \\t\\r\\n') RLIKE '^\\\\d\\\\d?-[A-Za-z]+-([1-9]\\\\d{3}|0[1-9]\\\\d\\\\d|00[1-9]\\\\d|000[1-9])\\\\z' THEN CAST(try_to_timestamp(btrim(CAST(src.`care_start` AS STRING), ' \\t\\r\\n'), 'd-MMM-yyyy') AS DATE) END, CASE WHEN btrim(CAST(src.`care_start` AS STRING), ' \\t\\r\\n') RLIKE '^\\\\d\\\\d?/\\\\d\\\\d?/([1-9]\\\\d{3}|0[1-9]\\\\d\\\\d|00[1-9]\\\\d|000[1-9]) \\\\d\\\\d?:\\\\d{2}:\\\\d{2}\\\\z' THEN CAST(try_to_timestamp(btrim(CAST(src.`care_start` AS STRING), ' \\t\\r\\n'), 'M/d/yyyy H:mm:ss') AS DATE) END, CASE WHEN btrim(CAST(src.`care_start` AS STRING), ' \\t\\r\\n') RLIKE '^\\\\d\\\\d?/\\\\d\\\\d?/([1-9]\\\\d{3}|0[1-9]\\\\d\\\\d|00[1-9]\\\\d|000[1-9]) \\\\d\\\\d?:\\\\d{2}\\\\z' THEN CAST(try_to_timestamp(btrim(CAST(src.`care_start` AS STRING), ' \\t\\r\\n'), 'M/d/yyyy H:mm') AS DATE) END, CASE WHEN btrim(CAST(src.`care_start` AS STRING), ' \\t\\r\\n') RLIKE '^\\\\d\\\\d?/\\\\d\\\\d?/([1-9]\\\\d{3}|0[1-9]\\\\d\\\\d|00[1-9]\\\\d|000[1-9]) \\\\d\\\\d?:\\\\d{2}:\\\\d{2} [A-Za-z]+\\\\z' THEN CAST(try_to_timestamp(btrim(CAST(src.`care_start` AS STRING), ' \\t\\r\\n'), 'M/d/yyyy h:mm:ss a') AS DATE) END, CASE WHEN btrim(CAST(src.`care_start` AS STRING), ' \\t\\r\\n') RLIKE '^\\\\d\\\\d?/\\\\d\\\\d?/([1-9]\\\\d{3}|0[1-9]\\\\d\\\\d|00[1-9]\\\\d|000[1-9]) \\\\d\\\\d?:\\\\d{2} [A-Za-z]+\\\\z' THEN CAST(try_to_timestamp(btrim(CAST(src.`care_start` AS STRING), ' \\t\\r\\n'), 'M/d/yyyy h:mm a') AS DATE) END, CASE WHEN btrim(CAST(src.`care_start` AS STRING), ' \\t\\r\\n') RLIKE '^([1-9]\\\\d{3}|0[1-9]\\\\d\\\\d|00[1-9]\\\\d|000[1-9])\\\\d{2}\\\\d{2}\\\\d{2}\\\\d{2}\\\\d{2}\\\\z' THEN CAST(try_to_timestamp(btrim(CAST(src.`care_start` AS STRING), ' \\t\\r\\n'), 'yyyyMMddHHmmss') AS DATE) END) END AS `care_start_date`",
        "try_cast(btrim(CAST(src.`requested_amount` AS STRING), ' \\t\\r\\n') AS DECIMAL(12,2)) AS `requested_amount`",
        "try_cast(btrim(CAST(src.`approved_amount` AS STRING), ' \\t\\r\\n') AS DECIMAL(12,2)) AS `approved_amount`",
        "CAST(src.`adjuster_id` AS STRING) AS `adjuster_id`",
        "CASE WHEN btrim(CAST(src.`event_ts` AS STRING), ' \\t\\r\\n') RLIKE '^([1-9]\\\\d{3}|0[1-9]\\\\d\\\\d|00[1-9]\\\\d|000[1-9])-\\\\d\\\\d?-\\\\d\\\\d?([ T]\\\\d\\\\d?:\\\\d\\\\d(:\\\\d\\\\d(\\\\.\\\\d*)? ?(Z|UTC|[+-]\\\\d\\\\d(:?\\\\d\\\\d)?)?)?)?\\\\z' THEN try_cast(btrim(CAST(src.`event_ts` AS STRING), ' \\t\\r\\n') AS TIMESTAMP) END AS `event_ts`",
        "src.`kafka_partition` AS `kafka_partition`",
        "src.`kafka_offset` AS `kafka_offset`",
        "src.`message_id` AS `message_id`",
        "src.`operation` AS `operation`",
        "coalesce(btrim(CAST(src.`care_start` AS STRING), ' \\t\\r\\n') <> '', false) AS _curation_given_7",
        "coalesce(btrim(CAST(src.`requested_amount` AS STRING), ' \\t\\r\\n') <> '', false) AS _curation_given_8",
        "coalesce(btrim(CAST(src.`approved_amount` AS STRING), ' \\t\\r\\n') <> '', false) AS _curation_given_9",
        "coalesce(btrim(CAST(src.`event_ts` AS STRING), ' \\t\\r\\n') <> '', false) AS _curation_given_11",
    )
    rows = rows.selectExpr(
        "*",
        "if((operation = 'DELETE'), true, false) AS _curation_is_delete",
        "CASE WHEN `claim_id` IS NULL OR `source_system` IS NULL THEN 'missing_key' WHEN `event_ts` IS NULL THEN 'missing_sequence' WHEN NOT if((operation = 'DELETE'), true, false) THEN 'missing_value: ' || nullif(concat_ws(', ', CASE WHEN `claimant_id` IS NULL THEN 'claimant_id' END), '') END AS _curation_fault",
        "'not_converted: ' || nullif(concat_ws(', ', CASE WHEN _curation_given_7 AND `care_start_date` IS NULL THEN 'care_start_date (from care_start)' END, CASE WHEN _curation_given_8 AND `requested_amount` IS NULL THEN 'requested_amount' END, CASE WHEN _curation_given_9 AND `approved_amount` IS NULL THEN 'approved_amount' END, CASE WHEN _curation_given_11 AND `event_ts` IS NULL THEN 'event_ts' END), '') AS _curation_unconverted",
        "`event_ts` AS _curation_event_time",
        "current_timestamp() AS _unified_at",
    )
    rows = rows.withWatermark("_curation_event_time", "86400 seconds")
    rows = rows.withColumn("_curation_no_offset", F.expr("CASE WHEN `kafka_partition` IS NULL OR `kafka_offset` IS NULL THEN uuid() END"))
    rows = rows.dropDuplicatesWithinWatermark(["kafka_partition", "kafka_offset", "_curation_no_offset"])
    rows = rows.withColumn("_curation_no_logical", F.expr("CASE WHEN `message_id` IS NULL THEN uuid() END"))
    rows = rows.dropDuplicatesWithinWatermark(["message_id", "_curation_no_logical"])
    return rows.select(["claim_id", "source_system", "claimant_id", "policy_number", "provider_id", "claim_status", "denial_reason", "care_start_date", "requested_amount", "approved_amount", "adjuster_id", "event_ts", "_unified_at", "_curation_is_delete", "_curation_fault", "_curation_unconverted"])


dp.create_auto_cdc_flow(
    name="claims_feed_flow",
    target="claims_scd2",
    source="claims_feed_v",
    keys=["claim_id", "source_system"],
    sequence_by=F.col("event_ts"),
    apply_as_deletes=F.expr("_curation_is_delete"),
    column_list=["claim_id", "source_system", "claimant_id", "policy_number", "provider_id", "claim_status", "denial_reason", "care_start_date", "requested_amount", "approved_amount", "adjuster_id", "event_ts", "_unified_at"],
    stored_as_scd_type="2",
    track_history_except_column_list=["event_ts", "_unified_at"],
)
