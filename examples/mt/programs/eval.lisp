; An interpreter for this Lisp, in itself, which runs a breadth-first search of the whole graph. Needs
; lists.lisp and graph.lisp.

(define (second xs) (car (cdr xs)))
(define (third xs) (car (cdr (cdr xs))))

(define (eval form bindings functions)
  (cond ((or (eq? form t) (null? form)) form)
        ((symbol? form) (cdr (assoc form bindings)))
        ((atom? form) form)
        ((eq? (car form) 'quote) (second form))
        ((eq? (car form) 'cond) (eval-cases (cdr form) bindings functions))
        ((eq? (car form) 'if)
         (eval (if (eval (second form) bindings functions) (third form) (third (cdr form))) bindings functions))
        ((eq? (car form) 'and) (eval-and (cdr form) bindings functions))
        ((eq? (car form) 'or) (eval-or (cdr form) bindings functions))
        (t (apply (car form) (eval-all (cdr form) bindings functions) functions))))

(define (eval-cases cases bindings functions)
  (cond ((null? cases) nil)
        ((eval (car (car cases)) bindings functions) (eval (second (car cases)) bindings functions))
        (t (eval-cases (cdr cases) bindings functions))))

(define (eval-and forms bindings functions)
  (if (null? (cdr forms))
      (eval (car forms) bindings functions)
      (and (eval (car forms) bindings functions) (eval-and (cdr forms) bindings functions))))

(define (eval-or forms bindings functions)
  (and forms (or (eval (car forms) bindings functions) (eval-or (cdr forms) bindings functions))))

(define (eval-all forms bindings functions)
  (if (null? forms) nil (cons (eval (car forms) bindings functions) (eval-all (cdr forms) bindings functions))))

(define (apply name values functions)
  (cond ((eq? name 'car) (car (car values)))
        ((eq? name 'cdr) (cdr (car values)))
        ((eq? name 'cons) (cons (car values) (second values)))
        ((eq? name 'eq?) (eq? (car values) (second values)))
        ((or (eq? name 'null?) (eq? name 'not)) (null? (car values)))
        ((eq? name 'atom?) (atom? (car values)))
        ((eq? name 'list?) (list? (car values)))
        ((eq? name 'symbol?) (symbol? (car values)))
        ((eq? name 'random) (random (car values)))
        ((eq? name 'seed) (seed (car values)))
        ((member? name '(+ - * / remainder = < > <= >=)) (calculate name (car values) (second values)))
        (t (enter (assoc name functions) values functions))))

(define (calculate name a b)
  (cond ((eq? name '+) (+ a b)) ((eq? name '-) (- a b)) ((eq? name '*) (* a b)) ((eq? name '/) (/ a b))
        ((eq? name 'remainder) (remainder a b)) ((eq? name '=) (= a b)) ((eq? name '<) (< a b))
        ((eq? name '>) (> a b)) ((eq? name '<=) (<= a b)) (t (>= a b))))

; A function is (NAME PARAMETERS FORM).
(define (enter function values functions) (eval (third function) (bind (second function) values) functions))

(define (bind names values)
  (if (null? names) nil (cons (cons (car names) (car values)) (bind (cdr names) (cdr values)))))

(eval '(bfs '(a) nil graph)
      (cons (cons 'graph (graph)) nil)
      '((bfs (queue seen graph)
             (cond ((null? queue) nil)
                   ((member? (car queue) seen) (bfs (cdr queue) seen graph))
                   (t (cons (car queue)
                            (bfs (append (cdr queue) (neighbours (car queue) graph))
                                 (cons (car queue) seen)
                                 graph)))))
        (neighbours (node graph) (if (eq? node (car (car graph))) (cdr (car graph)) (neighbours node (cdr graph))))
        (member? (x xs) (cond ((null? xs) nil) ((eq? x (car xs)) t) (t (member? x (cdr xs)))))
        (append (xs ys) (if (null? xs) ys (cons (car xs) (append (cdr xs) ys))))))
