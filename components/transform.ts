import type { ResourceOptions } from "@pulumi/pulumi";

/**
 * Adjusts a child resource before it is declared, by changing its arguments or options in place.
 *
 * @example
 * (args, options) => { options.protect = true; }
 */
export type Transform<Args, Options = ResourceOptions> = (args: Args, options: Options) => void;

export function transformed<Args, Options>(
  transform: Transform<Args, Options> | undefined,
  args: Args,
  options: Options,
): [Args, Options] {
  transform?.(args, options);
  return [args, options];
}
