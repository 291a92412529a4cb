{# Whether a var holds a password. `pyhousing/config/passwords.py` has the same rules, and explains them. #}
{% macro holds_password(value, is_address=false) %}
    {% if value is mapping %}
        {% for key, each in value.items() %}
            {% if pyhousing.holds_password(key ~ '=', 'database' in value)
                or pyhousing.holds_password(each, key == 'database') %}
                {{ return(true) }}
            {% endif %}
        {% endfor %}
    {% elif value is string %}
        {% set decoded = namespace(text=value | lower) %}
        {% for code in range(32, 127) if '%' in decoded.text %}
            {% set decoded.text = decoded.text | replace('%%%02x' % code, ('%c' % code) | lower) %}
        {% endfor %}
        {% set text, re = decoded.text, modules.re %}
        {% set login = '[^/@:]*:(?!\\d+/|//|\\\\).*@' %}
        {% set connection = '://|jdbc:|\\b(host|hostaddr|server|dbname|database|user|username|user id|uid)\\s*=' %}
        {{ return(
            re.search('(?s)://' ~ login, text) or (is_address and re.match('(?s)(?!.:/)' ~ login, text))
            or (re.search('(password|passwd|pwd)\\s*=', text) and (is_address or re.search(connection, text)))
        ) }}
    {% elif value is iterable %}
        {% for each in value if pyhousing.holds_password(each) %}
            {{ return(true) }}
        {% endfor %}
    {% endif %}
    {{ return(false) }}
{% endmacro %}


{# Before the vars are written into a model's SQL, which dbt logs. #}
{% macro without_passwords(given) %}
    {% if not pyhousing.is_private() and pyhousing.holds_password(given) %}
        {% do exceptions.raise_compiler_error(
            "pyhousing's vars hold a password, which logs would show. Remove it, and set PGPASSWORD or use ~/.pgpass."
        ) %}
    {% endif %}
    {{ return(given) }}
{% endmacro %}
