import { CurationError } from "./errors";

/**
 * The base class of unified pipeline errors. Validation reports them as a problem's `cause`, and a run reports them in
 * its events.
 */

export class UnifiedPipelineError extends CurationError {
  override readonly name: string = this.constructor.name;
}

export class MetadataError extends UnifiedPipelineError {}
export class MetadataFileNotFoundError extends MetadataError {}
export class MetadataParseError extends MetadataError {}
export class MetadataValidationError extends MetadataError {}
export class SourceMappingNotFoundError extends MetadataError {}

export class SourceNotFoundError extends MetadataError {
  constructor(
    message: string,
    readonly source_name: string,
    readonly available_sources: readonly string[],
  ) {
    super(message);
  }
}

export class TargetNotFoundError extends MetadataError {
  constructor(
    message: string,
    readonly target_index: number,
    readonly num_targets: number,
  ) {
    super(message);
  }
}

export class MappingError extends UnifiedPipelineError {}
export class InvalidMappingConfigError extends MappingError {}

export class ColumnNotFoundError extends MappingError {
  constructor(
    message: string,
    readonly column_name: string,
    readonly source_name: string,
    readonly available_columns: readonly string[],
  ) {
    super(message);
  }
}

export class TransformError extends UnifiedPipelineError {}
export class TransformExecutionError extends TransformError {}
export class SchemaNotFoundError extends TransformError {}
export class ColumnSchemaNotFoundError extends TransformError {}

export class UnknownTransformError extends TransformError {
  constructor(
    message: string,
    readonly transform_name: string,
    readonly available_transforms: readonly string[],
  ) {
    super(message);
  }
}

export class DedupError extends UnifiedPipelineError {}
export class InvalidDedupConfigError extends DedupError {}
export class DedupColumnsNotFoundError extends DedupError {}

export class WatermarkColumnNotFoundError extends DedupError {
  constructor(
    message: string,
    readonly column_name: string,
    readonly available_columns: readonly string[],
  ) {
    super(message);
  }
}

export class ViewCreationError extends UnifiedPipelineError {
  constructor(
    message: string,
    readonly view_name: string,
    readonly source_name: string,
    readonly error: Error,
  ) {
    super(message);
  }
}

export class CDCFlowCreationError extends UnifiedPipelineError {
  constructor(
    message: string,
    /** Lists all of the target's flows, because they write it together. */
    readonly flow_name: string,
    readonly target_name: string,
    readonly error: Error,
  ) {
    super(message);
  }
}

export class SourceTableNotFoundError extends UnifiedPipelineError {}
export class StreamingTableCreationError extends UnifiedPipelineError {}
export class SparkConfigError extends UnifiedPipelineError {}
