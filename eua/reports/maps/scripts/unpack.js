// Reads what `packing.py` wrote, puts positions on the map's plane, and counts.
/* exported euaUnpack, euaProject, euaMean, euaCount */

function euaUnpack(json) {
  const bytesOf = (base64) => {
    const plain = atob(base64);
    const bytes = new Uint8Array(plain.length);
    for (let i = 0; i < plain.length; i++) bytes[i] = plain.charCodeAt(i);
    return bytes;
  };
  const readers = {
    Texts: (bytes) => new TextDecoder("utf-8", { ignoreBOM: true }).decode(bytes).split("\0").slice(0, -1),
    Uint8Array: (bytes) => bytes,
    Int32Array: (bytes) => new Int32Array(bytes.buffer),
    Float32Array: (bytes) => new Float32Array(bytes.buffer),
  };
  return JSON.parse(json, (key, value) => (value?.packed ? readers[value.packed](bytesOf(value.bytes)) : value));
}

// Returns Web Mercator pixels at zoom 0, as x and y in turn. `unit` is that of the input, in degrees.
function euaProject(latLngs, unit = 1) {
  const pixels = new Float64Array(latLngs.length);
  for (let i = 0; i < pixels.length; i += 2) {
    const sine = Math.sin((Math.max(-85, Math.min(85, latLngs[i] * unit)) * Math.PI) / 180);
    pixels[i] = 256 * (0.5 + (latLngs[i + 1] * unit) / 360);
    pixels[i + 1] = 256 * (0.5 - Math.log((1 + sine) / (1 - sine)) / (4 * Math.PI));
  }
  return pixels;
}

// Never zero, so that it can divide.
function euaMean(values) {
  return values.reduce((sum, each) => sum + each, 1e-9) / Math.max(values.length, 1);
}

function euaCount(number, noun) {
  return `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;
}
