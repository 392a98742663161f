import assert from "node:assert/strict";
import { withoutData } from "../../engine/warehouse/delta/errors";
import { ServerError } from "../../engine/warehouse/delta/transport";

describe("a server's errors", () => {
  it("are not assumed free of data because of a Thrift server's catch-all SQLSTATE", () => {
    const sanitised = (message: string) => withoutData(new ServerError(message, "42000"), "SELECT 1");
    const quoting = [
      'java.lang.NumberFormatException: For input string: "parkinsons"',
      "java.time.format.DateTimeParseException: Text 'parkinsons' could not be parsed",
      "[CAST_INVALID_INPUT] The value 'parkinsons' cannot be cast. SQLSTATE: 22018",
    ];
    for (const message of quoting) assert.doesNotMatch(sanitised(message).message, /parkinsons/);
    assert.match(
      sanitised("PERMISSION_DENIED: User does not have MODIFY on Table 'a.b.c'.").message,
      /MODIFY on Table 'a\.b\.c'/,
    );
    assert.equal(sanitised("java.util.ConcurrentModificationException").name, "SqlError");
  });
});
