import { dbg } from "dbg-scan";

const replies = [503, 503, 200];

async function get() {
  const status = replies.shift();
  if (status !== 200) throw new Error(`HTTP ${status}`);
  return "Ada";
}

async function load(tries) {
  dbg.trace();
  for (let n = 1; n < tries; n++) {
    try {
      return await get();
    } catch (error) {
      if (!error.message.includes("503")) throw error;
    }
  }
  return null;
}

await load(3);
