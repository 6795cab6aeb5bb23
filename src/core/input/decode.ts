export * from "../../lib/decode.ts"; // moved
