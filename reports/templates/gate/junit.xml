<?xml version="1.0" encoding="UTF-8"?>
<testsuites name="gca gate">
  <testsuite name="back to back" tests="{{ gate.tests.len() }}" failures="{{ gate.tests.len() - self.passed() }}">
{%- for test in gate.tests %}
    <testcase classname="back to back" name="{{ test.name }}">
{%- let failing = gate.failing_in(Some(test)) -%}
{%- if let Some(first) = failing.first() -%}
<failure message="{{ first.subject }}">{% for own in failing %}{{ own.subject }}: {{ own.detail }}
{% endfor %}</failure>
{%- endif -%}
</testcase>
{%- endfor %}
  </testsuite>
  <testsuite name="coverage and requirements" tests="{{ others.len().max(1) }}" failures="{{ others.len() }}">
{%- for own in others %}
    <testcase classname="{{ own.kind.name() }}" name="{{ own.id }}: {{ own.subject }}"><failure message="{{ own.status.name() }}">{{ own.detail }}</failure></testcase>
{%- else %}
    <testcase classname="coverage and requirements" name="all is accounted for"/>
{%- endfor %}
  </testsuite>
</testsuites>
