// Pans and zooms a picture whose zoom is "page", and changes between its overview and its detail.

import type { Point, Sheet } from "./picture-sheet";

/** A small picture grows no more than this to fill its panel. */
export const MAX_GROWTH = 1.35;
const MAX_SCALE = 8;
/** An overview gives way to the detail when it is enlarged by more than this. */
const MAX_OVERVIEW_ZOOM = 1.3;
/** An anchor nearer to the edge than this many pixels counts as out of view. */
const EDGE = 16;

/** A sheet, with its top left corner. */
interface Level {
  sheet: Sheet;
  corner: Point;
}

function distance(a: Point, b: Point): number {
  return Math.hypot(a.x - b.x, a.y - b.y);
}

function clamp(value: number, least: number, most: number): number {
  return Math.min(most, Math.max(least, value));
}

export class Camera {
  private levels: { detail: Level; overview?: Level };
  private showsDetail = false;
  /** The point of the drawing that is in the middle, and the pixels to each of its units. */
  private centre: Point = { x: 0, y: 0 };
  private scale = 1;
  /** Whether a person has panned or zoomed, or else whether the picture opened on a part. */
  private state: "whole" | "part" | "moved" = "whole";

  constructor(
    private readonly element: HTMLElement,
    detail: Sheet,
    overview?: Sheet,
  ) {
    this.levels = Camera.levelsOf(detail, overview);
    this.resize();
  }

  private static levelsOf(detail: Sheet, overview?: Sheet): Camera["levels"] {
    const level = (sheet: Sheet): Level => ({ sheet, corner: sheet.removeShift() });
    return { detail: level(detail), overview: overview && level(overview) };
  }

  private get level(): Level {
    return (this.showsDetail ? undefined : this.levels.overview) ?? this.levels.detail;
  }

  private get room(): DOMRect {
    return this.element.getBoundingClientRect();
  }

  /** The scale at which all of the level that is shown fits. */
  private get wholeScale(): number {
    const { width, height } = this.level.sheet;
    return Math.min(this.room.width / width, this.room.height / height, MAX_GROWTH) || 1;
  }

  /** Shows a newer version of the picture from the same place. */
  replace(detail: Sheet, overview?: Sheet): void {
    const [wasDetail, current] = [this.level === this.levels.detail, this.level.sheet.current];
    this.levels = Camera.levelsOf(detail, overview);
    this.showsDetail = wasDetail && this.state === "moved";
    if (wasDetail !== (this.level === this.levels.detail)) this.state = "whole";
    const { sheet } = this.level;
    if (this.state === "whole" || (this.state === "part" && this.wholeScale >= sheet.leastScale)) {
      this.open();
    } else if (sheet.current.join("\n") !== current.join("\n")) {
      const points = sheet.current.flatMap((name) => sheet.anchors.get(name) ?? []);
      if (points.length > 0 && !points.some(this.viewTest())) this.lookAt(points[0]);
    }
    this.draw();
  }

  resize(): void {
    if (this.state !== "moved") this.open();
    this.draw();
  }

  /** Shows all of the picture, or of its overview if it has one. */
  fit(): void {
    this.showsDetail = false;
    this.scale = this.wholeScale;
    this.lookAt(this.centre);
    this.state = this.scale >= this.level.sheet.leastScale ? "whole" : "moved";
    this.draw();
  }

  /** Moves the picture by this many pixels. */
  pan(right: number, down: number): void {
    this.move({ x: this.centre.x - right / this.scale, y: this.centre.y - down / this.scale });
  }

  /** Zooms about a point of the screen, or else about the middle. */
  zoomBy(factor: number, about?: Point): void {
    const box = this.room;
    const middle = { x: box.left + box.width / 2, y: box.top + box.height / 2 };
    const offset = { x: (about ?? middle).x - middle.x, y: (about ?? middle).y - middle.y };
    const { sheet } = this.level;
    const { detail, overview } = this.levels;
    const [whole, least] = [this.wholeScale, sheet.leastScale];
    let fixed = {
      x: this.centre.x + offset.x / this.scale,
      y: this.centre.y + offset.y / this.scale,
    };
    let scale = Math.min(this.scale * factor, MAX_SCALE);
    if (this.level === overview && scale > MAX_OVERVIEW_ZOOM * Math.max(whole, least)) {
      const names = about || sheet.current.length === 0 ? [...sheet.anchors.keys()] : sheet.current;
      const gap = (name: string): number => distance(sheet.anchors.get(name) ?? fixed, fixed);
      const shared = names.filter((name) => detail.sheet.anchors.has(name));
      const nearest = shared.sort((a, b) => gap(a) - gap(b)).at(0);
      fixed = detail.sheet.anchors.get(nearest ?? "") ?? detail.corner;
      this.showsDetail = true;
      scale = Math.max(1, detail.sheet.leastScale);
    } else if (this.level === detail && overview) {
      if (scale < least && this.scale <= least) {
        this.open();
        return this.draw();
      }
      scale = Math.max(scale, least);
    } else {
      scale = Math.max(scale, overview ? whole : clamp(least, whole / 2, whole));
    }
    if (scale === this.scale && factor < 1) return;
    this.scale = scale;
    this.move({ x: fixed.x - offset.x / scale, y: fixed.y - offset.y / scale });
  }

  /** Shows the whole picture if it can be read, and otherwise its most telling part. */
  private open(): void {
    this.showsDetail = false;
    const { sheet, corner } = this.level;
    this.state = this.wholeScale >= sheet.leastScale ? "whole" : "part";
    this.scale = Math.max(this.wholeScale, sheet.leastScale);
    const all = [...sheet.anchors.values()];
    const current = sheet.current.flatMap((name) => sheet.anchors.get(name) ?? []);
    let best = { point: corner, count: 0 };
    for (const point of this.state === "whole" ? [] : current.length > 0 ? current : all) {
      this.lookAt(point);
      const count = all.filter(this.viewTest()).length;
      if (count > best.count || best.point === corner) best = { point, count };
    }
    this.lookAt(best.point);
  }

  /** The width and height of the panel, in the units of the drawing. */
  private get extent(): Point {
    return { x: this.room.width / this.scale, y: this.room.height / this.scale };
  }

  /** A test of whether a point is in view now. */
  private viewTest(): (point: Point) => boolean {
    const { centre, extent } = this;
    const [x, y] = [extent.x, extent.y].map((side) => side / 2 - EDGE / this.scale);
    return (point) => Math.abs(point.x - centre.x) < x && Math.abs(point.y - centre.y) < y;
  }

  /** Brings a point as near to the middle as is possible without wasting room. */
  private lookAt(point: Point): void {
    const { sheet, corner } = this.level;
    const along = (wanted: number, start: number, length: number, seen: number): number => {
      const half = Math.min(length, seen) / 2;
      return clamp(wanted, start + half, start + length - half);
    };
    const { x, y } = this.extent;
    this.centre = {
      x: along(point.x, corner.x, sheet.width, x),
      y: along(point.y, corner.y, sheet.height, y),
    };
  }

  /** Puts a point in the middle, as long as some of the picture stays in view. */
  private move(point: Point): void {
    const { sheet, corner } = this.level;
    const [x, y] = [0.4 * this.extent.x, 0.4 * this.extent.y];
    this.centre = {
      x: clamp(point.x, corner.x - x, corner.x + sheet.width + x),
      y: clamp(point.y, corner.y - y, corner.y + sheet.height + y),
    };
    this.state = "moved";
    this.draw();
  }

  private draw(): void {
    const { sheet, corner } = this.level;
    const { x: width, y: height } = this.extent;
    const [left, top] = [this.centre.x - width / 2, this.centre.y - height / 2];
    sheet.svg.setAttribute("viewBox", `${left} ${top} ${width} ${height}`);
    sheet.hideSmallLabels(this.scale);
    if (this.element.firstChild !== sheet.svg) {
      const hadFocus = this.element.contains(document.activeElement);
      this.element.replaceChildren(sheet.svg);
      if (hadFocus) this.element.focus({ preventScroll: true });
    }

    const { dataset, style } = this.element;
    if (this.scale < sheet.leastScale) dataset.hint = "Zoom in to read the labels";
    else if (this.level === this.levels.overview) dataset.hint = "Zoom in for more detail";
    else delete dataset.hint;
    this.element.classList.toggle("unlabelled", this.scale < sheet.leastScale);
    // The style sheet draws these fractions as a small map of what is in view.
    const seen = {
      left: (left - corner.x) / sheet.width,
      top: (top - corner.y) / sheet.height,
      right: (left + width - corner.x) / sheet.width,
      bottom: (top + height - corner.y) / sheet.height,
    };
    for (const [side, at] of Object.entries(seen))
      style.setProperty(`--seen-${side}`, `${clamp(at, 0, 1)}`);
    const isCropped = Math.max(seen.left, seen.top, 1 - seen.right, 1 - seen.bottom) > 0.01;
    this.element.classList.toggle("cropped", isCropped);
  }
}
