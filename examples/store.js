import { dbg } from "dbg-scan";

const state = { rows: [{ id: 1, qty: 1 }], error: "sold out" };
const actions = [
  () => {},
  () => {},
  () => state.rows[0].qty++,
  () => {
    state.rows.unshift({ id: 2, qty: 5 });
    delete state.error;
  },
];

for (const action of actions) {
  action();
  dbg.changed(state);
}
