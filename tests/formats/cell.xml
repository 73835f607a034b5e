<?xml version="1.0" encoding="ISO-8859-1"?>
<mbf version="4.0" xmlns="http://www.mbfbioscience.com/2007/neurolucida">
<description>A made-up cell, in µm</description>
<contour name="Pia"><point x="90" y="90" z="0" d="1"/></contour>
<contour name="Cell Body"><point x="2" y="0" z="1" d="0"/><point x="-2" y="0" z="1" d="0"/></contour>
<contour name="Cell Body"><point x="0" y="2" z="-1" d="0"/><point x="0" y="-2" z="-1" d="0"/></contour>
<tree type="Dendrite">
  <point x="0" y="20" z="0" d="2"/>
  <spine><point x="5" y="20" z="0" d="1"/></spine>
  <branch>
    <point x="-30" y="40" z="0" d="2"/>
    <marker type="Dot"><point x="70" y="70" z="70" d="1"/></marker>
  </branch>
  <branch>
    <point x="30" y="40" z="10" d="2"/>
  </branch>
</tree>
<tree type="Axon">
  <point x="0" y="-10" z="0" d="1"/>
  <point x="0" y="-60" z="0" d="1"/>
</tree>
</mbf>
