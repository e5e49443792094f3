// @vitest-environment jsdom
import { cleanup, fireEvent, render, screen } from "@testing-library/react";
import { afterEach, expect, test, vi } from "vitest";
import { Cart } from "./src/Cart.jsx";

afterEach(cleanup);

test("counts its items", () => {
  render(<Cart onPay={() => {}} />);
  fireEvent.click(screen.getByText("Add"));
  expect(screen.getByText("1 item in the cart")).toBeDefined();
});

test("pays for what was added", () => {
  const onPay = vi.fn();
  render(<Cart onPay={onPay} />);
  fireEvent.click(screen.getByText("Add"));
  fireEvent.click(screen.getByText("Pay"));
  expect(onPay).toHaveBeenCalledWith(1);
});
