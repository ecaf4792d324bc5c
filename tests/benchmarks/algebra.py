"""Parents, bases, quotients, and arithmetic on long elements."""

import units
from units import Job

import sage_bch


def algebra(names, modulo=None, degrees=None):
    from sage_bch._sage import QQ

    return sage_bch.RightNestedLieAlgebra(QQ, names, modulo, degrees=degrees)


def many_generators():
    return algebra(1000).gens()


def odd_degrees():
    return [algebra(5, degrees=(1, 3, 5, 7, 9)).graded_basis(n) for n in range(9, 14)]


def all_degrees():
    return [algebra(10, degrees=range(1, 11)).graded_basis(n) for n in range(1, 11)]


def mechanics():
    return algebra("T,V", "mechanics(T,V)").graded_dimension(16)


def chain():
    relations = [(f"X{i}", f"X{j}") for j in range(1, 41) for i in range(1, j - 1)]
    return algebra(40, relations).graded_dimension(3)


def long_series():
    return (sage_bch.bch(21, form="basis"),)


def arithmetic(z):
    return (z + z / 2 - 3 * z).homogeneous_component(21).degree()


JOBS = [
    Job("A parent on 1,000 generators", many_generators),
    Job("The bases of degrees 9 to 13, on generators of degrees 1, 3, 5, 7, 9", odd_degrees),
    Job("The bases up to degree 10, on generators of degrees 1 to 10", all_degrees),
    Job("Degree 16 of the Lie algebra of classical mechanics", mechanics),
    Job("Degree 3 on a chain of 40 parts, of which only neighbours do not commute", chain),
    Job("Two sums, two multiples and a component of `bch(21)`", arithmetic, prepare=long_series),
]

if __name__ == "__main__":
    units.report()
