import { Socket } from "node:net";
import { CurationError, UsageError } from "../../engine/base/errors";
import type { JobFile } from "../../engine/project/jobs/job-file";
import type { OpenOptions } from "../../engine/warehouse/connection";
import { readHost } from "../../engine/warehouse/databricks/credentials";
import { ServerError } from "../../engine/warehouse/delta/transport";
import { HostChannel } from "../../engine/warehouse/spark/host-channel";
import { warehouseOn } from "../../engine/warehouse/spark/session-warehouse";
import type { Warehouse } from "../../engine/warehouse/warehouse";

/**
 * Opens the task's warehouse over a socket to launcher.py, which holds the task's Spark session and identity. Tokens
 * arrive over the same socket, so they never appear in an argument or an environment variable.
 * @param onLauncherExit Called if the launcher dies.
 */
export async function withLauncher<T>(
  job: JobFile,
  options: OpenOptions,
  onLauncherExit: () => void,
  use: (warehouse: Warehouse) => Promise<T>,
): Promise<T> {
  const fd = Number(process.env.CURATION_LAUNCHER_FD);
  if (!fd) throw new UsageError("This is the engine of a Databricks task. Start it through launcher.py beside it.");
  const socket = new Socket({ fd });
  const channel = new HostChannel(socket, socket);
  socket.on("close", () => (channel.fail("The task's Python process has ended."), onLauncherExit()));
  let warehouse: Warehouse | undefined;
  try {
    warehouse = await (job.sql === "session"
      ? warehouseOn(channel, job.project.stack.catalog, false, options.signal)
      : openSqlWarehouse(channel, job, options));
    return await use(warehouse);
  } finally {
    await warehouse?.close();
    socket.destroy();
  }
}

async function openSqlWarehouse(
  channel: HostChannel,
  { project: { stack } }: JobFile,
  options: OpenOptions,
): Promise<Warehouse> {
  const signIn = async (): Promise<[host: string, token: string]> => {
    const { rows } = await channel.request({ sign_in: true }).catch((error: unknown) => {
      if (!(error instanceof ServerError)) throw error;
      throw new CurationError(
        `The task got no token for its identity (${error.message}). Check the job's run-as, or let SQL run on the session.`,
      );
    });
    return rows[0] as [string, string];
  };
  const [host] = await signIn();
  const login = { askForToken: async (): Promise<string> => (await signIn())[1] };
  const { openDatabricks } = await import("../../engine/warehouse/databricks/databricks-warehouse.js");
  return openDatabricks(stack, options, { ...stack.workspace, host: readHost(host), login });
}
