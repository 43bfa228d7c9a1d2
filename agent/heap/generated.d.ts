// The tracker, built as Wasm, which the bundler gives in base64.
declare module 'generated/wasm/heap/*.wasm' {
  const base64: string;
  export default base64;
}
