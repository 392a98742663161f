import assert from "node:assert/strict";
import { findAccess } from "../../engine/warehouse/databricks/credentials";
import { Folder } from "../support/folder";

const PROFILES = `; Written by the Databricks CLI
[DEFAULT]
host = https://dev.example.test/?o=1
token = dapi-default

[ltc.prod]  ; the real one
host          = prod.example.test
client_id     = principal
client_secret = dose-prod==
warehouse_id  = 0123

[browser]
host = https://dev.example.test
auth_type = databricks-cli
`;

describe("Databricks credentials", () => {
  const folder = new Folder();
  after(() => folder.remove());
  const find = (workspace: object, env: object = {}, given: object = {}, profiles: string | Buffer = PROFILES) => {
    const file = { DATABRICKS_CONFIG_FILE: folder.write("profiles", profiles) };
    const { host, warehouseId, login } = findAccess(workspace, given, { ...file, ...env });
    return [host.origin, warehouseId, ...Object.values(login)].join(" ");
  };
  const warehouseId = "w1";
  const PROD = "https://prod.example.test 0123 principal dose-prod==";

  it("come from the stack, then the environment, then a profile", () => {
    const env = { DATABRICKS_HOST: "env.example.test", DATABRICKS_TOKEN: "dapi-env\n", DATABRICKS_WAREHOUSE_ID: "w2" };
    assert.equal(find({ warehouseId }), "https://dev.example.test w1 dapi-default");
    assert.equal(find({}, env), "https://env.example.test w2 dapi-env");
    assert.equal(
      find({ host: "a.example.test", warehouseId }, env, { token: "dapi-stack" }),
      "https://a.example.test w1 dapi-stack",
    );
    assert.equal(find({ profile: "ltc.prod" }), PROD);
    assert.equal(find({}, { DATABRICKS_CONFIG_PROFILE: "ltc.prod" }), PROD);
  });

  it("are read from a file as Windows saves it", () => {
    const saved = `\uFEFF${PROFILES.replaceAll("\n", "\r\n")}`;
    for (const encoding of ["utf8", "utf16le"] as const) {
      assert.equal(find({ profile: "ltc.prod" }, {}, {}, Buffer.from(saved, encoding)), PROD);
    }
  });

  const refusals: [string, object, object, RegExp][] = [
    [
      "a default profile of another workspace",
      { host: "prod.example.test", warehouseId },
      {},
      /differs from the host in the profile DEFAULT/,
    ],
    [
      "variables of another workspace",
      { host: "prod.example.test", warehouseId },
      { DATABRICKS_HOST: "dev.example.test", DATABRICKS_TOKEN: "dapi-env" },
      /differs from the host in the DATABRICKS_\* variables/,
    ],
    [
      "variables whose host differs from the stack's profile",
      { profile: "ltc.prod" },
      { DATABRICKS_HOST: "dev.example.test", DATABRICKS_TOKEN: "dapi-env" },
      /differs from the host in the profile ltc\.prod/,
    ],
    ["a misspelt profile", { profile: "ltc.prd" }, {}, /no profile "ltc\.prd"\. Did you mean "ltc\.prod"/],
    ["a browser login", { profile: "browser", warehouseId }, {}, /needs credentials.*browser login is not supported/],
    ["no warehouse", {}, {}, /curation:warehouseId/],
    ["a host without TLS", { host: "http://dev.example.test", warehouseId }, {}, /Write https/],
    [
      "both a token and a client secret",
      { host: "a.example.test", warehouseId },
      { DATABRICKS_TOKEN: "dapi-env", DATABRICKS_CLIENT_SECRET: "dose-env" },
      /Keep one/,
    ],
    [
      "a token with a line break in it",
      { host: "a.example.test", warehouseId },
      { DATABRICKS_TOKEN: "dapi-\nenv" },
      /invalid character/,
    ],
  ];
  for (const [what, workspace, env, message] of refusals) {
    it(`are refused, and not shown, for ${what}`, () => {
      assert.throws(
        () => find(workspace, env),
        (error: Error) => (assert.match(error.message, message), !/dapi|dose/.test(error.message)),
      );
    });
  }
});
