import { loadCached, saveCache } from "../integrations/cache/code-cache.js";

process.on("exit", saveCache);
loadCached(
  "./cli-main.cjs",
  ["--remove", "--trace", "--print", "--failed", "--watch"]
    .find((flag) => process.argv.includes(flag))
    ?.slice(2) ?? "list",
);
