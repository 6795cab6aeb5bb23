export * from "./plan/chart.ts"; // moved
