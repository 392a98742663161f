import { BOOLEAN, INT, STRING } from "../../sql/data-type";
import { exactly } from "../coercion";
import { bound, mapped, present, shared } from "../lambdas";
import { refusal } from "../value";
import { asInt, fixed, scalar, type FunctionTable } from "./signature";

/** Functions for fuzzy matching of names, and for checking numbers. */

const ASCII = mapped("range(1, 128)", (code) => `chr(CAST(${code} AS INTEGER))`);

// DuckDB's levenshtein counts bytes, so each distinct character of the two texts is first mapped to a single byte.
function distance(a: string, b: string): string {
  const inBytes = bound([`array_to_string(list_distinct(string_split(${a} || ${b}, '')), '')`], (letters) => {
    const [x, y] = [a, b].map((text) => `translate(${text}, ${letters}, array_to_string(${ASCII}, ''))`);
    const tooMany = refusal("levenshtein of texts with more than 127 different characters");
    return `if(length(${letters}) > 127, ${tooMany}, levenshtein(${x ?? ""}, ${y ?? ""}))`;
  });
  return `if(strlen(${a} || ${b}) = length(${a} || ${b}), levenshtein(${a}, ${b}), ${inBytes})`;
}

// H and W (code 7 here) do not separate two letters with the same code. Vowels and other characters (code 0) do.
function soundex(s: string): string {
  const letters = `upper(regexp_replace(${s}, '[^A-Za-z]', '0', 'g'))`;
  const codes = `translate(${letters}, 'ABCDEFGHIJKLMNOPQRSTUVWXYZ', '01230127022455012623017202')`;
  const runs = String.raw`'(1)1*|(2)2*|(3)3*|(4)4*|(5)5*|(6)6*', '\1\2\3\4\5\6', 'g'`;
  const sounds = shared(codes, (c) => `regexp_replace(left(${c}, 1) || replace(substring(${c}, 2), '7', ''), ${runs})`);
  const code = `rpad(upper(left(${s}, 1)) || replace(substring(${sounds}, 2), '0', ''), 4, '0')`;
  return `if(regexp_matches(${s}, '^[A-Za-z]'), ${code}, ${s})`;
}

function luhn(s: string): string {
  const weighed = mapped(
    `string_split(reverse(${s}), '')`,
    (digit, at) => `CAST(if(${at} % 2 = 0, translate(${digit}, '0123456789', '0246813579'), ${digit}) AS INTEGER)`,
  );
  return `CASE WHEN regexp_full_match(${s}, '[0-9]+') THEN list_sum(${weighed}) % 10 = 0
    WHEN regexp_full_match(${s}, '\\p{Nd}+') THEN ${refusal("luhn_check of digits that are not ASCII")} ELSE false END`;
}

export const MATCHING: FunctionTable = {
  levenshtein: fixed(
    [STRING, STRING, INT],
    INT,
    (a, b, most = "2147483647") =>
      present([a, b, most], (x, y, limit) =>
        bound([distance(x, y)], (found) => asInt(`if(${found} > ${limit}, -1, ${found})`)),
      ),
    1,
  ),
  soundex: scalar(1, 1, ({ name }, text) => ({
    sql: present([exactly(text, STRING, name).sql], soundex),
    type: STRING,
  })),
  luhn_check: fixed([STRING], BOOLEAN, (s) => present([s], luhn)),
  find_in_set: fixed([STRING, STRING], INT, (...both) =>
    present(both, (item, list) => asInt(`coalesce(list_position(string_split(${list}, ','), ${item}), 0)`)),
  ),
};
