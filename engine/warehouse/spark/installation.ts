import { execFile, type ExecFileException } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync } from "node:fs";
import { mkdir, mkdtemp, readFile, readdir, rename, rm } from "node:fs/promises";
import { homedir } from "node:os";
import { delimiter, join } from "node:path";
import { promisify } from "node:util";
import { CurationError } from "../../base/errors";
import type { OpenOptions } from "../connection";

/** PySpark and Delta Lake, fetched on first use into a cache that all projects share. */

export const SPARK = "4.2.0";
const DELTA = "4.4.1";
const PACKAGES = [`pyspark[connect]==${SPARK}`, "pandas<3"];

/** Maven coordinates, and each jar's SHA-256. */
const JARS = {
  [`io.delta:delta-spark_4.2_2.13:${DELTA}`]: "2b1d2cd411bf0bbced64b96fe621f8ffce7bb6e394c8064ab783fc6edce449be",
  [`io.delta:delta-storage:${DELTA}`]: "f585818d646cb3625b305270ec24f3e6f0b6ea63ed9bac1ae8f340f8faaeae8f",
  [`io.delta:delta-kernel-api:${DELTA}`]: "19c93b5e6740bb3001d3deca0b8c3fa5470197c520ffa36ffa58df98e91ae459",
  [`io.delta:delta-kernel-defaults:${DELTA}`]: "329995bbc9b2e5d74a9a7c9e968574c1e438bbb183aaf1b2c629a87ce8558fe2",
  [`io.delta:delta-kernel-unitycatalog:${DELTA}`]: "4d92b9248f8a5f9b3043fea2bb7666f0db26f5491e279c30868280be35450368",
  "io.unitycatalog:unitycatalog-client:0.6.0": "48257499a86b801a3e2372cec55ac226ca1c1c7eabe5c118e7302f29a1fdbc19",
  "io.unitycatalog:unitycatalog-hadoop:0.6.0": "c47b63c961c87102b9e1d63809a0915ba4c86b7652f57c8d39ca3a05b441a150",
};

export function cacheFolder(): string {
  return join(process.env.XDG_CACHE_HOME || join(homedir(), ".cache"), "pulumi-databricks-curation");
}

/** The path of a Python that has PySpark. */
export async function findPython(options: OpenOptions): Promise<string> {
  if (process.env.CURATION_PYTHON) return process.env.CURATION_PYTHON;
  const folder = await cached(`pyspark-${SPARK}`, async (work) => {
    const check = ["-c", "import sys, ensurepip; sys.exit(sys.version_info < (3, 10))"];
    await run("python3", check, options).catch(() => missing("Python 3.10 or later as python3, with its venv module"));
    options.onWait?.(`Installing PySpark ${SPARK} in ${cacheFolder()}. This happens once, and takes about 1 GB.`);
    const remedy = "Check that pip can reach its index, or set CURATION_PYTHON to a Python that has PySpark.";
    await run("python3", ["-m", "venv", work], options, remedy);
    await run(join(work, "bin/python"), ["-m", "pip", "install", "--quiet", ...PACKAGES], options, remedy);
  });
  return join(folder, "bin/python");
}

/** The Java that Spark will start. */
export async function findJava(options: OpenOptions): Promise<string> {
  const java = process.env.JAVA_HOME ? join(process.env.JAVA_HOME, "bin/java") : "java";
  const version = /version "(\d+)/.exec(await run(java, ["-version"], options).catch(() => ""))?.[1];
  return Number(version) >= 17 ? java : missing("Java 17 or later, on the PATH or in JAVA_HOME");
}

/** The class path of Delta Lake. */
export async function findDelta(java: string, python: string, options: OpenOptions): Promise<string> {
  const name = `delta-${DELTA}`;
  const folder = await cached(name, async (work) => {
    options.onWait?.(`Fetching Delta Lake ${DELTA} from Maven Central. This happens once.`);
    const remedy = `Check the network, or put these jars in ${join(cacheFolder(), name)}: ${Object.keys(JARS).join(", ")}.`;
    const findHome = ["-c", "import pyspark; print(pyspark.__path__[0], end='')"];
    const sparkJars = join(await run(python, findHome, options, "Install PySpark for that Python."), "jars");
    // Spark comes with Ivy, so Maven need not be installed.
    const ivy = [`-Divy.default.ivy.user.dir=${join(work, "ivy")}`, "-cp", join(sparkJars, "*"), "org.apache.ivy.Main"];
    for (const [coordinates, digest] of Object.entries(JARS)) {
      const jar = join(work, `${coordinates.split(":").slice(1).join("-")}.jar`);
      const fetch = ["-error", "-notransitive", "-dependency", ...coordinates.split(":"), "-confs", "master"];
      await run(java, [...ivy, ...fetch, "-retrieve", join(work, "[artifact]-[revision].[ext]")], options, remedy);
      const content = await readFile(jar);
      if (createHash("sha256").update(content).digest("hex") !== digest) {
        throw new CurationError(`The download of ${coordinates} has the wrong checksum. ${remedy}`);
      }
    }
    await rm(join(work, "ivy"), { recursive: true });
  });
  return (await readdir(folder)).map((jar) => join(folder, jar)).join(delimiter);
}

/** Creates a cache folder atomically, so an interrupted or concurrent set-up does no harm. */
export async function cached(name: string, fill: (folder: string) => Promise<void>): Promise<string> {
  const folder = join(cacheFolder(), name);
  if (existsSync(folder)) return folder;
  const work = await mkdir(cacheFolder(), { recursive: true })
    .then(() => mkdtemp(`${folder}.`))
    .catch(() => missing(`to write to ${cacheFolder()}, or to another folder named by XDG_CACHE_HOME`));
  try {
    await fill(work);
    await rename(work, folder).catch((error: unknown) => {
      if (!existsSync(folder)) throw error;
    });
    return folder;
  } finally {
    await rm(work, { recursive: true, force: true });
  }
}

/** Returns the command's standard output, or its standard error if that is empty. */
async function run(command: string, args: string[], { signal }: OpenOptions, remedy: string = ""): Promise<string> {
  try {
    const { stdout, stderr } = await promisify(execFile)(command, args, { signal, maxBuffer: 1 << 26 });
    return stdout || stderr;
  } catch (error) {
    const { stderr, code } = error as ExecFileException;
    // A package index URL may hold a password.
    const cause = (stderr?.trim().split("\n").at(-1) || String(code)).replace(/\/\/[^/\s]*@/g, "//");
    throw new CurationError(`Setting up Spark failed in ${command} (${cause}). ${remedy}`);
  }
}

function missing(what: string): never {
  throw new CurationError(`The spark engine needs ${what}.`);
}
