import assert from "node:assert/strict";
import { withoutData } from "../../engine/warehouse/delta/errors";
import { ServerError } from "../../engine/warehouse/delta/transport";

describe("a server's errors", () => {
  it("are not trusted for a SQLSTATE that a Thrift server gives to anything", () => {
    const told = (message: string) => withoutData(new ServerError(message, "42000"), "SELECT 1");
    const quoting = [
      'java.lang.NumberFormatException: For input string: "parkinsons"',
      "java.time.format.DateTimeParseException: Text 'parkinsons' could not be parsed",
      "[CAST_INVALID_INPUT] The value 'parkinsons' cannot be cast. SQLSTATE: 22018",
    ];
    for (const message of quoting) assert.doesNotMatch(told(message).message, /parkinsons/);
    assert.match(
      told("PERMISSION_DENIED: User does not have MODIFY on Table 'a.b.c'.").message,
      /MODIFY on Table 'a\.b\.c'/,
    );
    assert.equal(told("java.util.ConcurrentModificationException").name, "SqlError");
  });
});
