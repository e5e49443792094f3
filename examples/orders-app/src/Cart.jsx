import { useCallback, useState } from "react";

export function Cart({ onPay }) {
  const [items, setItems] = useState([]);
  const pay = useCallback(() => onPay(items.length), [items, onPay]);
  const noun = items.length === 1 ? "item" : "items";
  return (
    <div>
      <p>{`${items.length} ${noun} in the cart`}</p>
      <button onClick={() => setItems([...items, "tea"])}>Add</button>
      <button onClick={() => pay()}>Pay</button>
    </div>
  );
}
