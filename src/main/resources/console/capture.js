// Runs on the audio thread, and hands each block of samples to recorder.js.
registerProcessor("capture", class extends AudioWorkletProcessor {
  process([[samples]]) {
    if (samples) {
      this.port.postMessage(samples.slice());
    }
    return true;
  }
});
