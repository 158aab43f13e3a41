"""Conversions to and from other libraries, each of which is imported only when it is needed."""

from titov.interop.job_shop_lib_export import to_job_shop_lib
from titov.interop.job_shop_lib_import import from_job_shop_lib
from titov.interop.pyjobshop_export import to_pyjobshop
from titov.interop.pyjobshop_solutions import from_pyjobshop

__all__ = ["from_job_shop_lib", "from_pyjobshop", "to_job_shop_lib", "to_pyjobshop"]
