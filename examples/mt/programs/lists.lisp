; What the benchmarks share.

(define (append xs ys) (if (null? xs) ys (cons (car xs) (append (cdr xs) ys))))

(define (member? x xs) (cond ((null? xs) nil) ((eq? x (car xs)) t) (t (member? x (cdr xs)))))

(define (assoc key pairs) (if (eq? key (car (car pairs))) (car pairs) (assoc key (cdr pairs))))

(define (random-list n range) (if (= n 0) nil (cons (+ 1 (random range)) (random-list (- n 1) range))))
