; Insertion sort of 300 random numbers. Needs lists.lisp.

(define (insert x sorted)
  (if (or (null? sorted) (<= x (car sorted)))
      (cons x sorted)
      (cons (car sorted) (insert x (cdr sorted)))))

(define (sort xs) (if (null? xs) nil (insert (car xs) (sort (cdr xs)))))

(sort (random-list 300 10000))
