// The first message is the compiled WebAssembly, and each further one a request for wasm/main.go.
importScripts("wasm_exec.js");

onmessage = async ({ data: module }) => {
  try {
    const go = new Go();
    go.run(await WebAssembly.instantiate(module, go.importObject));
  } catch (error) {
    return reportError(error);
  }
  onmessage = ({ data: request }) => {
    const text = answer(JSON.stringify(request));
    if (typeof text !== "string") throw text ?? new Error("it has crashed, or run out of memory");
    postMessage(JSON.parse(text));
  };
  postMessage("ready");
};
