import { plain } from "../core/output/escape.ts";
import { EXIT, type Options } from "../core/terminal/command.ts";
import { print } from "../core/terminal/output.ts";
import { openValidWorkspace } from "../core/workspace/workspace.ts";
import { Failure } from "../lib/problem.ts";

export async function run(options: Options): Promise<number> {
  await using workspace = openValidWorkspace(options);
  const { store } = await workspace.storage();
  const holder = await store.holder();
  if (holder && !(await store.swapHolder(holder, undefined))) {
    throw new Failure(
      "the lock was not released, because another run has just taken or released it",
      "See whether another apply is running.",
    );
  }
  print(
    holder
      ? `Released the lock of ${plain(String(holder.who))}. If that run is alive, it stops.\n`
      : "The state is not locked.\n",
  );
  return EXIT.done;
}
