// Tells the user of a browser that is too old so. It runs before every other script, and is written
// in ES5 so that any browser can read it. docs/page.md lists the first version with each feature.

(function () {
  "use strict";

  // A module with one type of function, which takes a reference and returns two values.
  var WASM_PROBE = [0, 97, 115, 109, 1, 0, 0, 0, 1, 7, 1, 96, 1, 111, 2, 127, 127];

  var FEATURES = {
    WebAssembly: function () {
      return WebAssembly.validate(new Uint8Array(WASM_PROBE));
    },
    "web workers": function () {
      return window.Worker && window.BroadcastChannel;
    },
    "JavaScript of 2022": function () {
      return window.BigInt && Object.hasOwn && [].at && "".replaceAll;
    },
    "compression streams": function () {
      return window.CompressionStream && window.DecompressionStream;
    },
    popovers: function () {
      return HTMLElement.prototype.showPopover && "popover" in HTMLElement.prototype;
    },
    dialogs: function () {
      return HTMLDialogElement.prototype.showModal && window.ResizeObserver;
    },
    "CSS of 2023": function () {
      return (
        CSS.supports("selector(:has(a))") &&
        CSS.supports("container-type", "size") &&
        CSS.supports("height", "100dvh")
      );
    }
  };

  function has(feature) {
    try {
      return Boolean(FEATURES[feature]());
    } catch (error) {
      return false;
    }
  }

  var lacking = [];
  for (var feature in FEATURES) {
    if (!has(feature)) lacking.push(feature);
  }
  if (lacking.length === 0) return;

  var splash = document.getElementById("splash");
  splash.setAttribute("data-unsupported", "");
  splash.setAttribute("role", "alert");
  splash.innerHTML = "";
  splash.appendChild(
    document.createTextNode(
      "This browser is too old for Bindery, or has switched off something that it needs. " +
        "Use Chrome 114, Edge 114, Firefox 125, Safari 17, or a later version. " +
        "What is missing here: " + lacking.join(", ") + "."
    )
  );
})();
