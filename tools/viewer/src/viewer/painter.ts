// Draws the batches. Each element's state is a texel, so highlighting or hiding changes no geometry.
import {
  type Camera, DataTexture, DoubleSide, LineSegments, Mesh, NoBlending, NormalBlending, type PerspectiveCamera,
  RedFormat, Scene, ShaderMaterial, Vector4, WebGLRenderTarget, WebGLRenderer,
} from "three";

import type { Batch } from "./batches";

export const State = { hidden: 0, plain: 1, tinted: 2, subject: 3, site: 4 } as const;
type Range = [lowest: number, highest: number];
const MODEL: Range = [State.plain, State.tinted];
const MARKED: Range = [State.subject, State.site];
const Style = { solid: 0, ghost: 1, identity: 2, through: 3 } as const;
const WIDTH = 1024;

const VERTEX = `
  uniform sampler2D states;
  uniform vec2 range;
  attribute float element;
  attribute vec4 row0, row1, row2;
  flat varying int identity, state;
  varying vec3 seen, place;
  void main() {
    identity = int(element);
    state = int(texelFetch(states, ivec2(identity % ${WIDTH}, identity / ${WIDTH}), 0).r * 255.0 + 0.5);
    vec4 point = vec4(position, 1.0);
    place = vec3(dot(row0, point), dot(row1, point), dot(row2, point));
    seen = (viewMatrix * vec4(place, 1.0)).xyz;
    bool isDrawn = float(state) >= range.x && float(state) <= range.y;
    gl_Position = isDrawn ? projectionMatrix * vec4(seen, 1.0) : vec4(2.0, 2.0, 2.0, 1.0);
  }`;

// The last two colours are those of BCF, in tools/library/picture/mod.rs.
const FRAGMENT = `
  uniform int style;
  uniform vec4 focus;
  flat varying int identity, state;
  varying vec3 seen, place;
  const vec3 COLORS[5] = vec3[](vec3(0), vec3(232, 235, 240), vec3(250, 200, 140), vec3(229, 56, 43), vec3(31, 111, 235));
  void main() {
    vec3 color = COLORS[state] / 255.0;
    // A ghost fades with its distance from what is highlighted, which keeps a large model from clouding it.
    float presence = mix(1.0, 0.16, smoothstep(focus.w, 2.6 * focus.w, distance(place, focus.xyz)));
    #ifdef LINES
      gl_FragColor = style == ${Style.ghost} ? vec4(0.25, 0.3, 0.38, 0.3 * presence) : vec4(color * 0.3, 0.55);
    #else
      float light = dot(normalize(cross(dFdx(seen), dFdy(seen))), vec3(-0.36, 0.72, 0.593));
      if (style == ${Style.identity}) gl_FragColor = vec4((ivec3(identity + 1) >> ivec3(0, 8, 16)) & 255, 255) / 255.0;
      else if (style == ${Style.ghost}) gl_FragColor = vec4(vec3(0.52, 0.58, 0.68) + 0.2 * light, 0.06 * presence);
      else gl_FragColor = vec4(color * (0.8 + 0.22 * light), style == ${Style.through} ? 0.25 : 1.0);
    #endif
  }`;

export class Painter {
  readonly states: Uint8Array;
  /** The middle and the radius of what is highlighted. */
  readonly focus = new Vector4();
  private readonly texture: DataTexture;
  private readonly faces: ShaderMaterial;
  private readonly lines: ShaderMaterial;
  private readonly scene = new Scene();
  private readonly probe = new WebGLRenderTarget(1, 1);

  constructor(readonly renderer: WebGLRenderer, private readonly batches: Batch[], elements: number) {
    const height = Math.ceil((elements + 1) / WIDTH);
    this.states = new Uint8Array(WIDTH * height);
    this.texture = new DataTexture(this.states, WIDTH, height, RedFormat);
    const uniforms = {
      states: { value: this.texture },
      focus: { value: this.focus },
      range: { value: MODEL },
      style: { value: Style.solid },
    };
    const shared = { uniforms, vertexShader: VERTEX, fragmentShader: FRAGMENT, transparent: true };
    const behindLines = { polygonOffset: true, polygonOffsetFactor: 1, polygonOffsetUnits: 1 };
    this.faces = new ShaderMaterial({ ...shared, ...behindLines, side: DoubleSide, forceSinglePass: true });
    this.lines = new ShaderMaterial({ ...shared, defines: { LINES: 1 }, depthWrite: false });
    const objects = [
      ...batches.map(({ faces }) => new Mesh(faces, this.faces)),
      ...batches.map(({ lines }) => new LineSegments(lines, this.lines)),
    ];
    for (const object of objects) this.scene.add(Object.assign(object, { frustumCulled: false }));
    renderer.autoClear = false;
    renderer.sortObjects = false;
  }

  /** To be called after `states` has changed. */
  restate(): void {
    this.texture.needsUpdate = true;
  }

  paint(camera: Camera, isGhosted: boolean): void {
    this.renderer.setClearColor(0xfafbfd);
    this.renderer.clear();
    this.pass(camera, MODEL, isGhosted ? Style.ghost : Style.solid);
    if (!isGhosted) return;
    this.pass(camera, MARKED, Style.solid);
    // Of two that clash, one may be inside the other.
    if (this.states.includes(State.site)) this.pass(camera, [State.subject, State.subject], Style.through);
    if (this.states.includes(State.site)) this.pass(camera, [State.site, State.site], Style.through);
  }

  /** The element at a place on the canvas, given in shares of its size. A highlighted one wins over its ghosts. */
  pick(camera: PerspectiveCamera, x: number, y: number): number | null {
    const { width, height } = this.renderer.domElement;
    const narrow = camera.clone();
    narrow.setViewOffset(width, height, x * width, y * height, 1, 1);
    this.renderer.setRenderTarget(this.probe);
    this.renderer.setClearColor(0);
    this.renderer.clear();
    this.pass(narrow, MODEL, Style.identity);
    this.renderer.clearDepth();
    this.pass(narrow, MARKED, Style.identity);
    const pixel = new Uint8Array(4);
    this.renderer.readRenderTargetPixels(this.probe, 0, 0, 1, 1, pixel);
    this.renderer.setRenderTarget(null);
    const identity = pixel[0] | (pixel[1] << 8) | (pixel[2] << 16);
    return identity > 0 ? identity - 1 : null;
  }

  dispose(): void {
    const geometries = this.batches.flatMap(({ faces, lines }) => [faces, lines]);
    for (const held of [...geometries, this.faces, this.lines, this.texture, this.probe, this.renderer]) held.dispose();
    this.renderer.forceContextLoss();
  }

  private pass(camera: Camera, range: Range, style: number): void {
    const isSheer = style === Style.ghost || style === Style.through;
    this.faces.uniforms.range.value = range;
    this.faces.uniforms.style.value = style;
    this.faces.depthWrite = this.faces.depthTest = !isSheer;
    this.faces.blending = isSheer ? NormalBlending : NoBlending;
    this.lines.visible = style === Style.solid || style === Style.ghost;
    this.faces.uniformsNeedUpdate = this.lines.uniformsNeedUpdate = true;
    this.renderer.render(this.scene, camera);
  }
}
