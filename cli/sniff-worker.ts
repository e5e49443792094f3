import { workerData, type MessagePort } from "node:worker_threads";
import { fileMayMention } from "./sniff.js";

const { port, done } = workerData as { port: MessagePort; done: Int32Array };

function needsALook(path: string): boolean {
  try {
    return fileMayMention(path);
  } catch {
    // The main thread meets the same error, and reports it.
    return true;
  }
}

port.on("message", (paths: string[]) => {
  port.postMessage(paths.filter(needsALook));
  Atomics.add(done, 0, 1);
});
