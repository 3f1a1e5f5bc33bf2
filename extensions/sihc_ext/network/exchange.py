"""People moving along a network's links. It is most of a gradient's work, so it is vectorised."""

from typing import Any, NamedTuple, cast

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic
from numpy.typing import NDArray
from scipy import sparse

from sihc.compiling import Array, inner_kernel

LANES = 4


class Links(NamedTuple):
    """F minus its row sums on the diagonal, as compressed sparse rows, and the populations.

    Row i times a vector v is the sum over j of F_ij (v_j - v_i). The matrix is its own transpose.
    """

    starts: NDArray[np.uint32]
    neighbours: NDArray[np.uint32]
    flows: Array
    population: Array

    @classmethod
    def of(cls, flows: sparse.csr_array, population: Array) -> "Links":
        matrix = sparse.csr_array(flows - sparse.diags_array(flows.sum(axis=1)), dtype=float)
        indices = (x.astype(np.uint32) for x in (matrix.indptr, matrix.indices))
        return cls(next(indices), next(indices), matrix.data, np.array(population, dtype=float))


@cast(Any, intrinsic)
def _row_product(_: Any, first: Any, last: Any, columns: Any, weights: Any, rows: Any) -> Any:
    """The sum of weights[k] * rows[columns[k]] for k in range(first, last), as a tuple.

    `rows` is a contiguous [region, 4]. numba would add its columns one at a time.
    """
    result, vector = types.UniTuple(types.float64, LANES), ir.VectorType(ir.DoubleType(), LANES)

    def generate(context: Any, code: Any, signature: Any, arguments: Any) -> Any:
        columns, weights, rows = (
            context.make_array(kind)(context, code, value).data
            for kind, value in zip(signature.args[2:], arguments[2:], strict=True)
        )
        lanes = [ir.IntType(32)(k) for k in range(LANES)]
        total, one = cgutils.alloca_once_value(code, vector(None)), ir.IntType(64)(1)
        with cgutils.for_range_slice(code, arguments[0], arguments[1], one) as (k, _):
            column = code.zext(code.load(code.gep(columns, [k])), one.type)
            row = code.load(code.gep(code.bitcast(rows, vector.as_pointer()), [column]), align=8)
            weight, spread = code.load(code.gep(weights, [k])), vector(None)
            for lane in lanes:
                spread = code.insert_element(spread, weight, lane)
            code.store(code.fadd(code.load(total), code.fmul(spread, row)), total)
        sums = [code.extract_element(code.load(total), lane) for lane in lanes]
        return context.make_tuple(code, result, sums)

    return result(types.int64, types.int64, columns, weights, rows), generate


@inner_kernel
def exchange(links: Links, values: Array, out: Array, scratch: Array) -> None:
    """out[k] = the links' matrix times values[k], for k under 3. `scratch` is [region, 4]."""
    for a in range(len(scratch)):
        for k in range(3):
            scratch[a, k] = values[k, a]
    for a in range(len(scratch)):
        first, last = links.starts[a], links.starts[a + 1]
        sums = _row_product(first, last, links.neighbours, links.flows, scratch)
        out[0, a], out[1, a], out[2, a] = sums[0], sums[1], sums[2]
