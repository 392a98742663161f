import { STRING } from "../../../../project/sql/data-type";
import { duckdbQuoting } from "../../../../project/sql/quote";
import { coerce } from "../coercion";
import { constantText, shared, unsupported } from "../value";
import { scalar, type FunctionTable } from "./signature";

export const JSON_FUNCTIONS: FunctionTable = {
  get_json_object: scalar(2, 2, ({ name }, json, path) => {
    const steps = constantText(path, "a JSON path");
    if (!/^\$(\.\w+|\[\d+\])+$/.test(steps)) unsupported("a JSON path of anything but .name and [index] steps");
    const text = coerce(json, STRING, name).sql;
    return { sql: shared(text, (value) => `spark_json_text(${value}, ${duckdbQuoting.string(steps)})`), type: STRING };
  }),
};
