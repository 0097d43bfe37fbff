// Package chart draws performance profiles and convergence histories as PNG, SVG
// or PDF. It is the only package here that links plotting code.
//
// Curves differ in dashes and markers as well as in colour, so they can be told
// apart in greyscale, and the legend stands beside the axes, where it covers nothing.
// The font has Latin, Greek and Cyrillic letters; other scripts show only in SVG.
package chart

import (
	"errors"
	"fmt"
	"image/color"
	"io"
	"path/filepath"
	"strings"

	"github.com/nlcg/nlcg/internal/table/report"
	"github.com/nlcg/nlcg/internal/table/safefile"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"
)

// A Figure is a chart, ready to be written.
type Figure struct {
	title  string
	panels []*plot.Plot // stacked, with one legend
	legend legend
	height vg.Length
}

const (
	panelWidth = 4.8 * vg.Inch
	margin     = vg.Length(8)
	fontSize   = vg.Length(11)
	pngDPI     = 200
)

// Save writes the figure to a file whose name ends in .png, .svg or .pdf. If it
// fails, a file already there is left as it was.
func (f *Figure) Save(path string) error {
	return safefile.Write(path, func(w io.Writer) error {
		return f.Write(w, strings.TrimPrefix(filepath.Ext(path), "."))
	})
}

// Write writes the figure as "png", "svg" or "pdf".
func (f *Figure) Write(w io.Writer, format string) error {
	if f == nil || len(f.panels) == 0 {
		return errors.New("chart: the Figure is not from Profiles or Convergence")
	}
	width, height := panelWidth+f.legend.width()+3*margin, f.height+2*margin
	title := textStyle(fontSize + 1)
	title.XAlign, title.YAlign = draw.XCenter, draw.YTop
	var headroom vg.Length
	if f.title != "" {
		headroom, width = title.Height(f.title)+margin, max(width, title.Width(f.title)+2*margin)
	}
	canvas, err := newCanvas(format, width, height+headroom)
	if err != nil {
		return err
	}
	page := draw.Crop(draw.New(canvas), margin, -margin, margin, -margin)
	page.FillText(title, vg.Point{X: page.Center().X, Y: page.Max.Y}, f.title)
	page.Max.Y -= headroom
	axes := draw.Crop(page, 0, -f.legend.width()-margin, 0, 0)
	f.legend.draw(draw.Crop(page, axes.Size().X+margin, 0, 0, 0))

	var column [][]*plot.Plot
	for _, panel := range f.panels {
		column = append(column, []*plot.Plot{panel})
	}
	for i, row := range plot.Align(column, draw.Tiles{Rows: len(column), Cols: 1, PadY: margin}, axes) {
		f.panels[i].Draw(row[0])
	}
	_, err = canvas.WriteTo(w)
	return err
}

func newCanvas(format string, width, height vg.Length) (vg.CanvasWriterTo, error) {
	switch strings.ToLower(format) {
	case "png":
		return vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(pngDPI))}, nil
	case "svg":
		canvas := vgsvg.New(width, height)
		page := draw.New(canvas)
		page.SetColor(color.White) // as paper is, whatever the viewer's theme
		page.Fill(page.Rectangle.Path())
		return canvas, nil
	case "pdf":
		return newPDF(width, height), nil
	}
	return nil, fmt.Errorf("chart: the format is %q; it must be png, svg or pdf", format)
}

func newPanel(xLabel, yLabel string) *plot.Plot {
	p := plot.New()
	p.BackgroundColor = nil
	p.X.Label.Text, p.Y.Label.Text = xLabel, yLabel
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		axis.Label.TextStyle.Font.Size, axis.Label.Padding, axis.Tick.Label.Font.Size = fontSize, 3, fontSize-1
		axis.Padding, axis.Tick.Length = 3, 4
	}
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = color.Gray{Y: 230}, color.Gray{Y: 230}
	p.Add(grid)
	return p
}

// label makes a user's text safe to draw on one line, and of a size that a page can hold.
func label(text string) string {
	const longest = 120
	runes := []rune(report.Printable(text))
	if len(runes) > longest {
		runes = append(runes[:longest-1], '…')
	}
	return string(runes)
}
