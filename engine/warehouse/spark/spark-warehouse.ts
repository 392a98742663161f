import { CurationError } from "../../base/errors";
import type { Connection, OpenOptions } from "../connection";
import { realFolder } from "../local-folder";
import type { Warehouse } from "../warehouse";
import { HostProcess } from "./host-process";
import { findDelta, findJava, findPython } from "./installation";
import { warehouseOn } from "./session-warehouse";

export async function openSpark(connection: Connection, options: OpenOptions): Promise<Warehouse> {
  const local = !process.env.SPARK_REMOTE;
  const host = await startHost(local ? connection.path : undefined, options);
  try {
    return await warehouseOn(host, connection.catalog, local, options.signal);
  } catch (error) {
    await host.close();
    throw error;
  }
}

/** With a folder, a session on this machine. Without one, the server that SPARK_REMOTE names. */
export async function startHost(folder: string | undefined, options: OpenOptions): Promise<HostProcess> {
  if (process.platform === "win32") throw new CurationError("On Windows the spark engine needs WSL. Run it there.");
  const java = folder === undefined ? undefined : await findJava(options);
  const python = await findPython(options);
  const args = folder && java ? [realFolder(folder), await findDelta(java, python, options)] : [];
  const host = new HostProcess(python, args, () =>
    options.onWait?.(`Waiting for another process to finish with ${folder ?? ""}.`),
  );
  await host.started(options.signal);
  return host;
}
