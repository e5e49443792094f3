/** Loading `node:worker_threads` takes milliseconds. A worker has always loaded its insides, so a thread that has not is none. */
export function isMainThread(): boolean {
  const { moduleLoadList: loaded } = process as { moduleLoadList?: string[] };
  const mayBeWorker = !loaded?.length || loaded.includes("NativeModule internal/worker/io");
  return !mayBeWorker || process.getBuiltinModule("node:worker_threads").isMainThread;
}
