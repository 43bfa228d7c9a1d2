// A page that marks each kind of input that it gets.
export const INPUT_APP = `<!doctype html><body style="margin:0">
  <canvas width="300" height="100" style="display:block"></canvas>
  <p id="card" draggable="true">Card</p><p id="bin">Bin</p>
  <div id="menu">Menu<button id="item" hidden>Item</button></div>
  <input type="file" id="file"><button id="pick">Pick</button><x-outer></x-outer>
  <script>
    const $ = (selector) => document.querySelector(selector);
    var log = (...words) => performance.mark(words.join(' '));
    const at = (event) => event.offsetX + ',' + event.offsetY;
    const keys = (event) => (event.shiftKey ? 'S' : '') + (event.ctrlKey ? 'C' : '') || '-';
    const canvas = $('canvas');
    let start, moves, turned = 0;
    canvas.onpointerdown = (event) => { start = at(event); moves = 0; };
    canvas.onpointermove = (event) => (moves += event.buttons && 1);
    canvas.onpointerup = (event) => start === at(event)
      ? log('button', event.button, start, keys(event)) : log('drag', start, at(event), moves > 1);
    canvas.ondblclick = () => log('double');
    canvas.oncontextmenu = () => false;
    canvas.onwheel = (event) => { log('wheel', event.deltaY, at(event), keys(event)); return false; };
    $('#card').ondragstart = (event) => event.dataTransfer.setData('text/plain', 'card');
    const show = async (how, [file]) => log(how, file.name, file.size);
    $('#bin').ondragover = () => false;
    $('#bin').ondrop = ({ dataTransfer: data }) => {
      data.files.length ? show('dropped', data.files) : log('dropped', data.getData('text/plain'));
      return false;
    };
    $('#menu').onmouseenter = $('#menu').onmouseleave = (event) => ($('#item').hidden = event.type === 'mouseleave');
    $('#item').onclick = () => log('item');
    $('#file').onchange = (event) => show('input', event.target.files);
    $('#pick').onclick = () => Object.assign(document.createElement('input'),
      { type: 'file', onchange: (event) => show('picked', event.target.files) }).click();
    const outer = $('x-outer').attachShadow({ mode: 'open' });
    outer.innerHTML = '<div><x-inner></x-inner></div>';
    outer.querySelector('x-inner').attachShadow({ mode: 'open' }).innerHTML =
      '<button id="deep" title="a > b, c" onclick="log(\`deep\`)">Deep</button>';
  </script>`;
