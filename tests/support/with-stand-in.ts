import type { OpenOptions, Warehouse } from "../../engine";
import { itOnSpark } from "./engines";
import { inSandbox, type Sandbox } from "./sandbox";
import { StandIn } from "./stand-in";

type Open = (options?: OpenOptions) => Promise<Warehouse>;

/** The sandbox reaches the same tables through Spark, and so sees what the warehouse really did. */
export function withStandIn(title: string, test: (standIn: StandIn, open: Open, s: Sandbox) => Promise<unknown>) {
  itOnSpark(`${title} [on databricks]`, () =>
    inSandbox("spark", async (s) => {
      const standIn = await StandIn.start();
      const opened: Warehouse[] = [];
      try {
        await test(standIn, async (options) => opened[opened.push(await standIn.open(options)) - 1]!, s);
      } finally {
        for (const warehouse of opened) await warehouse.close();
        await standIn.stop();
      }
    }),
  );
}
