<?xml version="1.0" encoding="UTF-8"?>
<coverage line-rate="{{ line_share.rate() }}" branch-rate="{{ branch_share.rate() }}" lines-covered="{{ line_share.0 }}" lines-valid="{{ line_share.1 }}" branches-covered="{{ branch_share.0 }}" branches-valid="{{ branch_share.1 }}" complexity="0" version="{{ tool }}" timestamp="0">
  <sources><source>{{ source }}</source></sources>
  <packages>
    <package name="." line-rate="{{ line_share.rate() }}" branch-rate="{{ branch_share.rate() }}" complexity="0">
      <classes>
        {%- for class in classes %}
        <class name="{{ class.name }}" filename="{{ class.name }}" line-rate="{{ class.line_share.rate() }}" branch-rate="{{ class.branch_share.rate() }}" complexity="0">
          <methods>
            {%- for function in class.file.measured_functions() %}{% let is_called = function.hits.count.min(1) %}
            <method name="{{ self::on_one_line(function.name) }}" signature="" line-rate="{{ is_called }}" branch-rate="{{ is_called }}" complexity="0"><lines><line number="{{ function.span.line }}" hits="{{ function.hits.count }}" branch="false"/></lines></method>
            {%- endfor %}
          </methods>
          <lines>
            {%- for (number, count, branches) in class.lines %}
            <line number="{{ number }}" hits="{{ count }}" {% if branches.1 > 0 %}branch="true" condition-coverage="{{ 100 * branches.0 / branches.1 }}% ({{ branches.0 }}/{{ branches.1 }})"{% else %}branch="false"{% endif %}/>
            {%- endfor %}
          </lines>
        </class>
        {%- endfor %}
      </classes>
    </package>
  </packages>
</coverage>

