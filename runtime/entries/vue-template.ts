import * as api from "./index.js";

// A Vue template may see none of its script's variables, and few globals. Instrumented ones find us here.
Reflect.defineProperty(Math, "$dbg", { value: api, configurable: true });
