"""Draws charts until its standard input closes: a line of Vega-Lite in, and a line with the SVG out, as JSON."""

import json
import sys

import vl_convert

if __name__ == "__main__":
    for line in sys.stdin:
        print(json.dumps(vl_convert.vegalite_to_svg(line, allowed_base_urls=[])), flush=True)
