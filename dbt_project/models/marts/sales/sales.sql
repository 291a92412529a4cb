{{ pyhousing.only_published() }}

select * exclude (_position{% for copy in pyhousing.plan().sales.numeric_copies %}, {{ copy.name }}{% endfor %})
from {{ ref('pyhousing', 'int_sales') }}
