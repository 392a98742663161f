import { randomUUID } from "node:crypto";
import { dirname } from "node:path";
import { CurationError } from "../../base/errors";
import { sparkQuoting } from "../../sql/quote";
import type { Connection, OpenOptions } from "../connection";
import { deltaWarehouse } from "../delta/delta-warehouse";
import { returnsRows } from "../delta/statement-text";
import type { Transport } from "../delta/transport";
import type { Warehouse } from "../warehouse";
import { findAccess, type Access } from "./credentials";
import { WarehouseSession } from "./warehouse-session";

export async function openDatabricks(
  connection: Connection,
  options: OpenOptions,
  access: Access = findAccess(connection.workspace ?? {}, options.credentials ?? {}),
): Promise<Warehouse> {
  const session = new WarehouseSession(access, connection.catalog, options);
  try {
    await session.connect();
  } catch (error) {
    await session.close();
    throw error;
  }
  const transport: Transport = {
    run: (sql, signal) => session.run({ sql, signal, repeatable: returnsRows(sql) }),
    async offer(path, signal) {
      const remote = `${volumeFolder(connection)}/curation-${randomUUID()}.parquet`;
      const [from, to] = [sparkQuoting.string(path), sparkQuoting.string(remote)];
      const staging = { repeatable: true, localFolder: dirname(path) };
      await session.run({ ...staging, signal, sql: `PUT ${from} INTO ${to} OVERWRITE` });
      return {
        relation: `parquet.${sparkQuoting.name(remote)}`,
        drop: async () => void (await session.run({ ...staging, sql: `REMOVE ${to}` })),
      };
    },
    close: () => session.close(),
  };
  return deltaWarehouse(transport, { local: false });
}

function volumeFolder({ catalog, workspace }: Connection): string {
  if (workspace?.stagingVolume === undefined) {
    throw new CurationError(
      "Loading files into a SQL warehouse needs a staging volume. Create one, and name it in the stack as curation:stagingVolume.",
    );
  }
  return ["/Volumes", ...[catalog, ...workspace.stagingVolume.split(".")].slice(-3)].join("/");
}
