{% macro drawn(name, colour, shape) %}
<symbol name="{{ name }}" type="{{ symbol }}" alpha="{{ opacity }}">
  <layer class="Simple{{ symbol | capitalize }}" enabled="1">
    <Option type="Map">
      {% if symbol == "line" %}
      <Option name="line_color" type="QString" value="{{ colour }}"/>
      <Option name="line_width" type="QString" value="{{ size }}"/>
      <Option name="capstyle" type="QString" value="flat"/>
      {% else %}
      <Option name="color" type="QString" value="{{ colour }}"/>
      <Option name="name" type="QString" value="{{ shape }}"/>
      <Option name="size" type="QString" value="{{ size }}"/>
      {% endif %}
    </Option>
  </layer>
</symbol>
{% endmacro %}
<qgis version="3.28" styleCategories="Symbology|Labeling" labelsEnabled="{{ 1 if label else 0 }}">
{% if by %}
<renderer-v2 type="categorizedSymbol" attr="{{ by }}">
  <categories>
    {% for value in colours %}
    <category value="{{ value }}" label="{{ value }}" symbol="{{ loop.index0 }}" render="true"/>
    {% endfor %}
  </categories>
  <symbols>{% for value, colour in colours.items() %}{{ drawn(loop.index0, colour, shapes.get(value, shape)) }}{% endfor %}</symbols>
</renderer-v2>
{% else %}
<renderer-v2 type="singleSymbol"><symbols>{{ drawn(0, colour, shape) }}</symbols></renderer-v2>
{% endif %}
{% if label %}
<labeling type="simple">
  <settings>
    <text-style fieldName="{{ label }}" fontSize="8" textColor="34,34,34,255" textOpacity="1">
      <text-buffer bufferDraw="1" bufferSize="0.8" bufferColor="255,255,255,255" bufferOpacity="1"/>
    </text-style>
    <placement placement="0" dist="1.5"/>
    <rendering drawLabels="1"/>
  </settings>
</labeling>
{% endif %}
</qgis>
