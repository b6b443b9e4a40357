; Quicksort of 1,000 random numbers, with one pass for each half. Needs lists.lisp.

(define (up-to pivot xs)
  (cond ((null? xs) nil)
        ((<= (car xs) pivot) (cons (car xs) (up-to pivot (cdr xs))))
        (t (up-to pivot (cdr xs)))))

(define (above pivot xs)
  (cond ((null? xs) nil)
        ((> (car xs) pivot) (cons (car xs) (above pivot (cdr xs))))
        (t (above pivot (cdr xs)))))

(define (sort xs)
  (if (null? xs)
      nil
      (append (sort (up-to (car xs) (cdr xs))) (cons (car xs) (sort (above (car xs) (cdr xs)))))))

(sort (random-list 1000 10000))
