import { once } from "node:events";
import { createServer, type AddressInfo } from "node:net";
import { findDelta, findJava, findPython } from "../../engine/warehouse/spark/installation";
import { startHost } from "../../engine/warehouse/spark/spark-warehouse";
import { Folder } from "./folder";
import { FOR_SMALL_TABLES } from "./spark-settings";
import { skip } from "./tools";

let installing: Promise<string | undefined> | undefined;

/** Installs Spark if need be, and skips the test if Java or Python is missing. */
export async function needSpark(test: Mocha.Context) {
  test.timeout(30 * 60_000);
  const options = { onWait: (message: string) => console.warn(`    ${message}`) };
  const install = async () => void (await findDelta(await findJava(options), await findPython(options), options));
  const problem = await (installing ??= install().catch((error: Error) => error.message));
  if (problem !== undefined) skip(test, problem);
}

/** A port of this machine on which nothing listens. */
export async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address() as AddressInfo;
  await new Promise((closed) => server.close(closed));
  return port;
}

async function start() {
  const folder = new Folder();
  const port = await freePort();
  const settings = {
    "spark.plugins": "org.apache.spark.sql.connect.SparkConnectPlugin",
    "spark.connect.grpc.binding.address": "127.0.0.1",
    "spark.connect.grpc.binding.port": port,
    // What an administrator may have set, and each session must undo.
    "spark.sql.session.timeZone": "Asia/Kathmandu",
    "spark.sql.ansi.enabled": false,
    ...FOR_SMALL_TABLES,
  };
  folder.write(
    "spark-defaults.conf",
    Object.entries(settings)
      .map((setting) => setting.join(" "))
      .join("\n"),
  );
  const host = await withEnv({ SPARK_CONF_DIR: folder.dir }, () => startHost(folder.dir, {}));
  return { host, folder, remote: `sc://127.0.0.1:${port}` };
}

let running: ReturnType<typeof start> | undefined;

/** The engine's own local session, which all tests share. It is a Spark Connect server too. */
export const sharedSpark = () => (running ??= start());

export async function emptySpark() {
  const { host } = await sharedSpark();
  for (const [, view] of (await host.run("SHOW VIEWS")).rows) await host.run(`DROP VIEW ${view}`);
  for (const [schema] of (await host.run("SHOW SCHEMAS")).rows) {
    if (schema !== "default") await host.run(`DROP SCHEMA ${schema} CASCADE`);
  }
}

/** For tests that start a Spark of their own, and at the end. */
export async function stopSharedSpark() {
  const stopped = await running?.catch(() => undefined);
  running = undefined;
  await stopped?.host.close();
  stopped?.folder.remove();
}

export async function withEnv<T>(values: Record<string, string>, action: () => Promise<T>) {
  const before = { ...process.env };
  Object.assign(process.env, values);
  try {
    return await action();
  } finally {
    for (const key of Object.keys(values)) {
      if (key in before) process.env[key] = before[key];
      else delete process.env[key];
    }
  }
}
