{% macro number(value) %}{{ "%.6f" | format(value) }}{% endmacro %}
{% macro position(point) %}{{ number(point.imag) }} {{ number(point.real) }}{% endmacro %}
<?xml version="1.0" encoding="UTF-8"?>
<LandXML xmlns="http://www.landxml.org/schema/LandXML-1.2" version="1.2" date="{{ now.strftime('%Y-%m-%d') }}" time="{{ now.strftime('%H:%M:%S') }}">
  <Units>
    {% if unit == "meter" %}
    <Metric linearUnit="meter" areaUnit="squareMeter" volumeUnit="cubicMeter" temperatureUnit="celsius" pressureUnit="mmHG"/>
    {% else %}
    <Imperial linearUnit="{{ unit }}" areaUnit="squareFoot" volumeUnit="cubicYard" temperatureUnit="fahrenheit" pressureUnit="inHG"/>
    {% endif %}
  </Units>
  <CoordinateSystem name="{{ system }}"{% if code %} epsgCode="{{ code }}"{% endif %}/>
  <Project name="{{ project.name }}" desc="{{ stamp }}"/>
  <Application name="geolevee" version="{{ version }}"/>
  {% if wells %}
  <CgPoints name="Relief wells" desc="{{ stamp }}">
    {% for well in wells %}
    {% set has_ground = well.ground_elevation == well.ground_elevation %}{# false for NaN #}
    <CgPoint name="{{ well.well }}" code="RW{{ "" if well.state == "new" else "-" ~ well.state | upper }}" desc="{{ well.station }}">{{ number(well.y) }} {{ number(well.x) }}{{ " " ~ number(well.ground_elevation * scale) if has_ground }}</CgPoint>
    {% endfor %}
  </CgPoints>
  {% endif %}
  <Alignments>
    <Alignment name="{{ project.name }}" desc="{{ project.alignment_note }}" length="{{ number(length) }}" staStart="{{ number(project.stationing.start * scale) }}">
      <CoordGeom>
        {% for element in elements %}
        {% if "center" in element %}
        <Curve crvType="arc" rot="{{ 'ccw' if element.turn > 0 else 'cw' }}" radius="{{ number(element.radius) }}" length="{{ number(element.length) }}">
          <Start>{{ position(element.start) }}</Start>
          <Center>{{ position(element.center) }}</Center>
          <End>{{ position(element.end) }}</End>
        </Curve>
        {% else %}
        <Line length="{{ number(element.length) }}">
          <Start>{{ position(element.start) }}</Start>
          <End>{{ position(element.end) }}</End>
        </Line>
        {% endif %}
        {% endfor %}
      </CoordGeom>
      {% for internal, back, ahead in equations %}
      <StaEquation staInternal="{{ number(internal * scale) }}" staBack="{{ number(back * scale) }}" staAhead="{{ number(ahead * scale) }}"/>
      {% endfor %}
    </Alignment>
  </Alignments>
</LandXML>
