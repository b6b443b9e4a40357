; The product of two random 20 by 20 matrices, a row at a time. Needs lists.lisp.

(define (random-matrix rows columns)
  (if (= rows 0) nil (cons (random-list columns 10) (random-matrix (- rows 1) columns))))

(define (nth n xs) (if (= n 0) (car xs) (nth (- n 1) (cdr xs))))

(define (column n rows) (if (null? rows) nil (cons (nth n (car rows)) (column n (cdr rows)))))

(define (dot xs ys) (if (null? xs) 0 (+ (* (car xs) (car ys)) (dot (cdr xs) (cdr ys)))))

(define (row-product row b n size)
  (if (= n size) nil (cons (dot row (column n b)) (row-product row b (+ n 1) size))))

(define (product a b size) (if (null? a) nil (cons (row-product (car a) b 0 size) (product (cdr a) b size))))

(product (random-matrix 20 20) (random-matrix 20 20) 20)
