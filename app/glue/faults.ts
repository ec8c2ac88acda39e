// Tells lack of memory from a fault of Bindery.

/** Why a worker ended. See `lost` in `app/src/engine.rs`. */
export interface Loss {
  kind: "OutOfMemory" | "Fault" | "NotStarted" | "Stopped";
  message: string;
}

/** How browsers, and Rust's collections, say that they cannot allocate. */
const NO_MEMORY =
  /out of memory|allocation (failed|size overflow)|(not|cannot|to) allocate|capacity overflow/i;

/** Rust allocates at most 2 GiB at once, which with its bookkeeping is this many pages. */
const LARGEST_ALLOCATION = 32_769;

export function lossFrom(message: string): Loss {
  return { kind: NO_MEMORY.test(message) ? "OutOfMemory" : "Fault", message };
}

/**
 * Explains an error from a module that has not panicked. Rust ends a module with the instruction
 * `unreachable` when an allocation fails, which it cannot have done if the memory can still grow.
 */
export function lossFromTrap(error: unknown, memory: WebAssembly.Memory | undefined): Loss {
  if (error instanceof WebAssembly.RuntimeError && /unreachable/i.test(error.message)) {
    try {
      memory?.grow(LARGEST_ALLOCATION);
    } catch {
      return { kind: "OutOfMemory", message: error.message };
    }
  }
  return lossFrom(String(error));
}

/** Reports a panic of the page's own module, which may then be unable to draw a notice. */
export function showPagePanic(message: string): void {
  if (document.getElementById("panic")) return;
  const banner = Object.assign(document.createElement("div"), { id: "panic", className: "banner" });
  const reload = Object.assign(document.createElement("button"), { textContent: "Reload" });
  reload.onclick = () => location.reload();
  const what =
    lossFrom(message).kind === "Fault"
      ? `The page has met a fault of Bindery: ${message}. Please report it.`
      : "The page has run out of memory.";
  banner.setAttribute("role", "alert");
  banner.append(`${what} Reload to go on from the last save.`, reload);
  document.body.prepend(banner);
}
