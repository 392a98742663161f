const JAVA_OPTIONS = [
  "-XX:+UseParallelGC -Xms4g -Xmn1500m -XX:+UseTransparentHugePages",
  // Spark generates classes all the time. With less room, each few hundred cost a full collection.
  "-XX:MetaspaceSize=1g -XX:ReservedCodeCacheSize=512m",
];

/** Settings that save time on thousands of statements over a few rows each, and change no answer. */
export const FOR_SMALL_TABLES = {
  "spark.driver.extraJavaOptions": JAVA_OPTIONS.join(" "),

  // Planning for large tables.
  "spark.sql.adaptive.enabled": false,
  "spark.sql.codegen.wholeStage": false,
  "spark.sql.constraintPropagation.enabled": false,

  // Each task would allocate megabytes.
  "spark.buffer.pageSize": "1m",
  "spark.broadcast.blockSize": "128k",
  "spark.broadcast.compress": false,
  "spark.shuffle.compress": false,

  // Records for Spark's UI, and for finding faults in Spark itself.
  "spark.sql.ui.explainMode": "simple",
  "spark.sql.maxPlanStringLength": 100,
  "spark.sql.ui.retainedExecutions": 20,
  "spark.ui.retainedJobs": 20,
  "spark.ui.retainedStages": 20,
  "spark.sql.dataFrameQueryContext.enabled": false,
  "spark.sql.lightweightPlanChangeValidation": false,

  // Without its native library, Hadoop starts a process for each checksum file, and several for each rename.
  "spark.hadoop.fs.file.impl": "org.apache.hadoop.fs.RawLocalFileSystem",
  "spark.delta.logStore.file.impl": "io.delta.storage.LocalLogStore",
  "spark.sql.streaming.checkpointFileManagerClass":
    "org.apache.spark.sql.execution.streaming.checkpointing.FileSystemBasedCheckpointFileManager",
};
