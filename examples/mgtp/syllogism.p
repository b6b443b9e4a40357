% Hypothetical syllogism follows from the two axioms of positive implication, by condensed detachment.
cnf(detachment, axiom, ~theorem(implies(X, Y)) | ~theorem(X) | theorem(Y)).
cnf(k, axiom, theorem(implies(X, implies(Y, X)))).
cnf(s, axiom, theorem(implies(implies(X, implies(Y, Z)), implies(implies(X, Y), implies(X, Z))))).
cnf(syllogism, negated_conjecture, ~theorem(implies(implies(a, b), implies(implies(b, c), implies(a, c))))).
