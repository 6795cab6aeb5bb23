export * from "../../lib/decode.ts";
