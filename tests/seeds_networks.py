"""A small network in each format, for the fuzzer to damage."""

GML = """Creator "a program" # a comment
graph [ directed 0
  node [ id 0 label "Main &amp; Co" Latitude 50.1 Longitude 8.7 capacity 3 graphics [ x 1 y 2 ] ]
  node [ id 1 label "Rhine" pos 6.9 pos 50.9 ] node [ id 2 label "None" ]
  edge [ source 0 target 1 delay 5e-01 ] edge [ source 0 target 2 ]
  edge [ source 2 target 1 dist 1E2 ] ]
"""

GRAPHML = """<?xml version="1.0" encoding="UTF-8"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="a" for="node" attr.name="lat" attr.type="double"><default>50</default></key>
<key id="b" for="node" attr.name="lon" attr.type="string"/>
<key id="c" for="all" attr.name="delay" attr.type="int"><default>2</default></key>
<graph edgedefault="directed">
<node id="Main"><data key="b">8</data></node>
<node id="n1"><data key="a">49</data><data key="b">9</data>
<data key="d"><Shape><Geometry x="1" y="2"/><NodeLabel>Rhine</NodeLabel></Shape></data></node>
<edge source="Main" target="n1" directed="false"/>
<edge source="n1" target="Main"><data key="c">1</data></edge>
</graph></graphml>
"""

BY_ID = """{"directed": false, "graph": {"edge_default": {"dist": 9}},
"nodes": [{"id": 0, "name": "a", "pos": [8, 50]}, {"id": 1, "lat": 49, "lon": 9}, {"id": 2}],
"links": [{"source": 0, "target": 1, "dist": 5, "key": 0}, {"source": 2, "target": 1}]}"""

BY_PLACE = """{"nodes": [{"id": "a", "x": 8.5, "y": 50}, {"id": "b", "data": {"x": 9, "y": 49}}],
"edges": [{"source": 0, "target": 1, "delay": "1 ms"}]}"""

NATIVE = """?SNDlib native format; type: network; version: 1.0
NODES ( # name, longitude, latitude
  Main ( 8.70 50.10 )
  Rhine ( 6.90 50.90 )
)
LINKS (
  L1 ( Main Rhine ) 0.00 0.00 1.00 9.00 ( 155.00 156.00 )
)
"""

SNDLIB_XML = """<network xmlns="http://sndlib.zib.de/network" version="1.0"><networkStructure>
<nodes coordinatesType="geographical">
<node id="Main"><coordinates><x>8.7</x><y>50.1</y></coordinates></node>
<node id="Rhine"><coordinates><x>6.9</x><y>50.9</y></coordinates></node></nodes>
<links><link id="L1"><source>Main</source><target>Rhine</target></link></links>
</networkStructure></network>
"""

EDGE_LISTS = [
    "a b {'delay': 1.5, 'kind': 'fibre'}\nb c {'dist': 20}\n",
    "Mainz,+Germany1 Bonn,+Germany2 1\nBonn,+Germany2 Mainz,+Germany1 2\n",
    "link,from,to,delay,km\n1,Main,Rhine,1 ms,\n2,Rhine,Saar,,20\n",
]

_GRAPHS = [GML, GRAPHML, BY_ID, BY_PLACE, NATIVE, SNDLIB_XML]
SEEDS = [("topology", text.encode()) for text in _GRAPHS]
SEEDS += [("alone", text.encode()) for text in _GRAPHS + EDGE_LISTS]
