# Generated from the metadata of the pipeline party. Edit that, and run `pulumi up`.
from pyspark import pipelines as dp
from pyspark.sql import DataFrame, SparkSession
from pyspark.sql import functions as F

spark = SparkSession.active()


def or_null(rows: DataFrame, name: str) -> DataFrame:
    """A source that never deletes may lack a column of the delete condition."""
    is_there = name.lower() in (column.lower() for column in rows.columns)
    return rows if is_there else rows.withColumn(name, F.lit(None))


dp.create_streaming_table(
    name="claimants_scd2",
    comment="Each system's record of each claimant, with its history",
    schema=(
        "`claimant_id` STRING COMMENT 'The identifier that all systems share', "
        "`source_system` STRING COMMENT 'AdminSystem, CRM or Portal', "
        "`first_name` STRING COMMENT 'Given name', "
        "`last_name` STRING COMMENT 'Family name', "
        "`birth_date` DATE COMMENT 'Date of birth', "
        "`city` STRING COMMENT 'City of residence', "
        "`state_code` STRING COMMENT 'State of residence', "
        "`postal_code` STRING COMMENT 'ZIP code, of five or nine digits', "
        "`care_setting` STRING COMMENT 'Where care is given. The portal does not ask', "
        "`phone` STRING COMMENT 'As it was entered', "
        "`event_ts` TIMESTAMP COMMENT 'The system\\'s clock: UTC in the portal, else New York time', "
        "`_unified_at` TIMESTAMP COMMENT 'When a run last wrote this version, in UTC', "
        "`__START_AT` TIMESTAMP COMMENT 'The sequence value at which this version began', "
        "`__END_AT` TIMESTAMP COMMENT 'The sequence value at which it ended, or NULL while it is current'"
    ),
    table_properties={
        "pipelines.reset.allowed": "false",
        "curation.key": "SHA2-256(claimant_id, source_system)",
        "curation.history": "unified(event_ts) on the lakeflow runtime",
    },
)


@dp.temporary_view(name="admin_to_claimants_scd2_v")
@dp.expect_or_drop("is_complete", "_curation_fault IS NULL")
@dp.expect("values_convert", "_curation_unconverted IS NULL")
def view_1() -> DataFrame:
    rows = spark.readStream.table("`ltc_insurance_dev`.`raw_data_layer`.`admin_claimants`")
    rows = rows.alias("src")
    rows = rows.selectExpr(
        "CAST(src.`claimant_id` AS STRING) AS `claimant_id`",
        "'AdminSystem' AS `source_system`",
        "CAST(src.`first_name` AS STRING) AS `first_name`",
        "CAST(src.`last_name` AS STRING) AS `last_name`",
        "CASE WHEN btrim(CAST(src.`birth_date` AS STRING), ' \\t\\r\\n') RLIKE '^([1-9]\\\\d{3}|0[1-9]\\\\d\\\\d|00[1-9]\\\\d|000[1-9])-\\\\d\\\\d?-\\\\d\\\\d?([ T]\\\\d\\\\d?:\\\\d\\\\d(:\\\\d\\\\d(\\\\.\\\\d*)? ?(Z|UTC|[+-]\\\\d\\\\d(:?\\\\d\\\\d)?)?)?)?\\\\z' THEN try_cast(btrim(CAST(src.`birth_date` AS STRING), ' \\t\\r\\n') AS DATE) END AS `birth_date`",
        "CAST(src.`city` AS STRING) AS `city`",
        "CAST(src.`state_code` AS STRING) AS `state_code`",
        "CAST(src.`postal_code` AS STRING) AS `postal_code`",
        "CAST(src.`care_setting` AS STRING) AS `care_setting`",
        "CAST(src.`phone` AS STRING) AS `phone`",
        "CASE WHEN btrim(CAST(src.`event_ts` AS STRING), ' \\t\\r\\n') RLIKE '^([1-9]\\\\d{3}|0[1-9]\\\\d\\\\d|00[1-9]\\\\d|000[1-9])-\\\\d\\\\d?-\\\\d\\\\d?([ T]\\\\d\\\\d?:\\\\d\\\\d(:\\\\d\\\\d(\\\\.\\\\d*)? ?(Z|UTC|[+-]\\\\d\\\\d(:?\\\\d\\\\d)?)?)?)?\\\\z' THEN try_cast(btrim(CAST(src.`event_ts` AS STRING), ' \\t\\r\\n') AS TIMESTAMP) END AS `event_ts`",
        "src.`deleted_ind` AS `is_deleted`",
        "coalesce(btrim(CAST(src.`birth_date` AS STRING), ' \\t\\r\\n') <> '', false) AS _curation_given_4",
        "coalesce(btrim(CAST(src.`event_ts` AS STRING), ' \\t\\r\\n') <> '', false) AS _curation_given_10",
    )
    rows = rows.selectExpr(
        "*",
        "if((is_deleted), true, false) AS _curation_is_delete",
        "CASE WHEN `claimant_id` IS NULL OR `source_system` IS NULL THEN 'missing_key' WHEN `event_ts` IS NULL THEN 'missing_sequence' WHEN NOT if((is_deleted), true, false) THEN 'missing_value: ' || nullif(concat_ws(', ', CASE WHEN `last_name` IS NULL THEN 'last_name' END), '') END AS _curation_fault",
        "'not_converted: ' || nullif(concat_ws(', ', CASE WHEN _curation_given_4 AND `birth_date` IS NULL THEN 'birth_date' END, CASE WHEN _curation_given_10 AND `event_ts` IS NULL THEN 'event_ts' END), '') AS _curation_unconverted",
        "current_timestamp() AS _unified_at",
    )
    return rows.select(["claimant_id", "source_system", "first_name", "last_name", "birth_date", "city", "state_code", "postal_code", "care_setting", "phone", "event_ts", "_unified_at", "_curation_is_delete", "_curation_fault", "_curation_unconverted"])


dp.create_auto_cdc_flow(
    name="admin_to_claimants_scd2_flow",
    target="claimants_scd2",
    source="admin_to_claimants_scd2_v",
    keys=["claimant_id", "source_system"],
    sequence_by=F.col("event_ts"),
    apply_as_deletes=F.expr("_curation_is_delete"),
    column_list=["claimant_id", "source_system", "first_name", "last_name", "birth_date", "city", "state_code", "postal_code", "care_setting", "phone", "event_ts", "_unified_at"],
    stored_as_scd_type="2",
    track_history_except_column_list=["event_ts", "_unified_at"],
)


@dp.temporary_view(name="crm_to_claimants_scd2_v")
@dp.expect_or_drop("is_complete", "_curation_fault IS NULL")
@dp.expect("values_convert", "_curation_unconverted IS NULL")
def view_2() -> DataFrame:
    rows = spark.readStream.table("`ltc_insurance_dev`.`raw_data_layer`.`crm_contacts`")
    rows = rows.alias("src").where("contact_type = 'CLAIMANT'")
    rows = rows.selectExpr(
        "CAST(src.`contact_ref` AS STRING) AS `claimant_id`",
        "'CRM' AS `source_system`",
        "CAST(src.`given_name` AS STRING) AS `first_name`",
        "CAST(src.`family_name` AS STRING) AS `last_name`",
        "CASE WHEN typeof(src.`dob`) IN ('date', 'timestamp', 'timestamp_ntz') THEN CASE WHEN btrim(CAST(src.`dob` AS STRING), ' \\t\\r\\n') RLIKE '^([1-9]\\\\d{3}|0[1-9]\\\\d\\\\d|00[1-9]\\\\d|000[1-9])-\\\\d\\\\d?-\\\\d\\\\d?([ T]\\\\d\\\\d?:\\\\d\\\\d(:\\\\d\\\\d(\\\\.\\\\d*)? ?(Z|UTC|[+-]\\\\d\\\\d(:?\\\\d\\\\d)?)?)?)?\\\\z' THEN try_cast(btrim(CAST(src.`dob` AS STRING), ' \\t\\r\\n') AS DATE) END ELSE coalesce(CASE WHEN btrim(CAST(src.`dob` AS STRING), ' \\t\\r\\n') RLIKE '^\\\\d{2}/\\\\d{2}/([1-9]\\\\d{3}|0[1-9]\\\\d\\\\d|00[1-9]\\\\d|000[1-9])\\\\z' THEN CAST(try_to_timestamp(btrim(CAST(src.`dob` AS STRING), ' \\t\\r\\n'), 'MM/dd/yyyy') AS DATE) END) END AS `birth_date`",
        "CAST(src.`town` AS STRING) AS `city`",
        "CAST(src.`state` AS STRING) AS `state_code`",
        "CAST(src.`zip` AS STRING) AS `postal_code`",
        "CAST(src.`care_type` AS STRING) AS `care_setting`",
        "CAST(src.`telephone` AS STRING) AS `phone`",
        "CASE WHEN typeof(src.`modified`) IN ('date', 'timestamp', 'timestamp_ntz') THEN CASE WHEN btrim(CAST(src.`modified` AS STRING), ' \\t\\r\\n') RLIKE '^([1-9]\\\\d{3}|0[1-9]\\\\d\\\\d|00[1-9]\\\\d|000[1-9])-\\\\d\\\\d?-\\\\d\\\\d?([ T]\\\\d\\\\d?:\\\\d\\\\d(:\\\\d\\\\d(\\\\.\\\\d*)? ?(Z|UTC|[+-]\\\\d\\\\d(:?\\\\d\\\\d)?)?)?)?\\\\z' THEN try_cast(btrim(CAST(src.`modified` AS STRING), ' \\t\\r\\n') AS TIMESTAMP) END ELSE coalesce(CASE WHEN btrim(CAST(src.`modified` AS STRING), ' \\t\\r\\n') RLIKE '^\\\\d{2}/\\\\d{2}/([1-9]\\\\d{3}|0[1-9]\\\\d\\\\d|00[1-9]\\\\d|000[1-9]) \\\\d{2}:\\\\d{2} [A-Za-z]+\\\\z' THEN try_to_timestamp(btrim(CAST(src.`modified` AS STRING), ' \\t\\r\\n'), 'MM/dd/yyyy hh:mm a') END) END AS `event_ts`",
        "CASE WHEN typeof(src.`status`) IN ('boolean') THEN try_cast(btrim(CAST(src.`status` AS STRING), ' \\t\\r\\n') AS BOOLEAN) ELSE CASE WHEN upper(btrim(CAST(src.`status` AS STRING), ' \\t\\r\\n')) IN ('REMOVED', 'MERGED') THEN true WHEN upper(btrim(CAST(src.`status` AS STRING), ' \\t\\r\\n')) IN ('ACTIVE') THEN false END END AS `is_deleted`",
        "coalesce(btrim(CAST(src.`dob` AS STRING), ' \\t\\r\\n') <> '', false) AS _curation_given_4",
        "coalesce(btrim(CAST(src.`modified` AS STRING), ' \\t\\r\\n') <> '', false) AS _curation_given_10",
        "coalesce(btrim(CAST(src.`status` AS STRING), ' \\t\\r\\n') <> '', false) AS _curation_given_11",
    )
    rows = rows.selectExpr(
        "*",
        "if((is_deleted), true, false) AS _curation_is_delete",
        "CASE WHEN `claimant_id` IS NULL OR `source_system` IS NULL THEN 'missing_key' WHEN `event_ts` IS NULL THEN 'missing_sequence' WHEN NOT if((is_deleted), true, false) THEN 'missing_value: ' || nullif(concat_ws(', ', CASE WHEN `last_name` IS NULL THEN 'last_name' END), '') END AS _curation_fault",
        "'not_converted: ' || nullif(concat_ws(', ', CASE WHEN _curation_given_4 AND `birth_date` IS NULL THEN 'birth_date (from dob)' END, CASE WHEN _curation_given_10 AND `event_ts` IS NULL THEN 'event_ts (from modified)' END, CASE WHEN _curation_given_11 AND `is_deleted` IS NULL THEN 'is_deleted (from status)' END), '') AS _curation_unconverted",
        "current_timestamp() AS _unified_at",
    )
    return rows.select(["claimant_id", "source_system", "first_name", "last_name", "birth_date", "city", "state_code", "postal_code", "care_setting", "phone", "event_ts", "_unified_at", "_curation_is_delete", "_curation_fault", "_curation_unconverted"])


dp.create_auto_cdc_flow(
    name="crm_to_claimants_scd2_flow",
    target="claimants_scd2",
    source="crm_to_claimants_scd2_v",
    keys=["claimant_id", "source_system"],
    sequence_by=F.col("event_ts"),
    apply_as_deletes=F.expr("_curation_is_delete"),
    column_list=["claimant_id", "source_system", "first_name", "last_name", "birth_date", "city", "state_code", "postal_code", "care_setting", "phone", "event_ts", "_unified_at"],
    stored_as_scd_type="2",
    track_history_except_column_list=["event_ts", "_unified_at"],
)


@dp.temporary_view(name="portal_to_claimants_scd2_v")
@dp.expect_or_drop("is_complete", "_curation_fault IS NULL")
@dp.expect("values_convert", "_curation_unconverted IS NULL")
def view_3() -> DataFrame:
    rows = spark.readStream.table("`ltc_insurance_dev`.`raw_data_layer`.`portal_profiles`")
    rows = rows.alias("src")
    rows = rows.selectExpr(
        "CAST(src.`member_id` AS STRING) AS `claimant_id`",
        "'Portal' AS `source_system`",
        "CAST(src.`forename` AS STRING) AS `first_name`",
        "CAST(src.`surname` AS STRING) AS `last_name`",
        "CAST(CASE WHEN try_cast(btrim(CAST(src.`born_epoch_s` AS STRING), ' \\t\\r\\n') AS DECIMAL(21,6)) BETWEEN -62135596800 AND 253402300799 THEN timestamp_micros(try_cast(try_cast(btrim(CAST(src.`born_epoch_s` AS STRING), ' \\t\\r\\n') AS DECIMAL(21,6)) * 1000000 AS BIGINT)) END AS DATE) AS `birth_date`",
        "CAST(src.`city` AS STRING) AS `city`",
        "CAST(src.`region` AS STRING) AS `state_code`",
        "CAST(src.`postcode` AS STRING) AS `postal_code`",
        "CAST(NULL AS STRING) AS `care_setting`",
        "CAST(src.`mobile` AS STRING) AS `phone`",
        "CASE WHEN try_cast(btrim(CAST(src.`saved_epoch_ms` AS STRING), ' \\t\\r\\n') AS DECIMAL(21,6)) BETWEEN -62135596800000 AND 253402300799000 THEN timestamp_micros(try_cast(try_cast(btrim(CAST(src.`saved_epoch_ms` AS STRING), ' \\t\\r\\n') AS DECIMAL(21,6)) * 1000 AS BIGINT)) END AS `event_ts`",
        "false AS `is_deleted`",
        "coalesce(btrim(CAST(src.`born_epoch_s` AS STRING), ' \\t\\r\\n') <> '', false) AS _curation_given_4",
        "coalesce(btrim(CAST(src.`saved_epoch_ms` AS STRING), ' \\t\\r\\n') <> '', false) AS _curation_given_10",
    )
    rows = rows.selectExpr(
        "*",
        "if((is_deleted), true, false) AS _curation_is_delete",
        "CASE WHEN `claimant_id` IS NULL OR `source_system` IS NULL THEN 'missing_key' WHEN `event_ts` IS NULL THEN 'missing_sequence' WHEN NOT if((is_deleted), true, false) THEN 'missing_value: ' || nullif(concat_ws(', ', CASE WHEN `last_name` IS NULL THEN 'last_name' END), '') END AS _curation_fault",
        "'not_converted: ' || nullif(concat_ws(', ', CASE WHEN _curation_given_4 AND `birth_date` IS NULL THEN 'birth_date (from born_epoch_s)' END, CASE WHEN _curation_given_10 AND `event_ts` IS NULL THEN 'event_ts (from saved_epoch_ms)' END), '') AS _curation_unconverted",
        "current_timestamp() AS _unified_at",
    )
    return rows.select(["claimant_id", "source_system", "first_name", "last_name", "birth_date", "city", "state_code", "postal_code", "care_setting", "phone", "event_ts", "_unified_at", "_curation_is_delete", "_curation_fault", "_curation_unconverted"])


dp.create_auto_cdc_flow(
    name="portal_to_claimants_scd2_flow",
    target="claimants_scd2",
    source="portal_to_claimants_scd2_v",
    keys=["claimant_id", "source_system"],
    sequence_by=F.col("event_ts"),
    apply_as_deletes=F.expr("_curation_is_delete"),
    column_list=["claimant_id", "source_system", "first_name", "last_name", "birth_date", "city", "state_code", "postal_code", "care_setting", "phone", "event_ts", "_unified_at"],
    stored_as_scd_type="2",
    track_history_except_column_list=["event_ts", "_unified_at"],
)
