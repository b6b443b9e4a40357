; Finds a shortest path, breadth first. The queue holds paths, backwards. Needs lists.lisp and graph.lisp.

(define (extend path nodes seen)
  (cond ((null? nodes) nil)
        ((member? (car nodes) seen) (extend path (cdr nodes) seen))
        (t (cons (cons (car nodes) path) (extend path (cdr nodes) seen)))))

(define (search queue goal seen)
  (cond ((null? queue) nil)
        ((eq? (car (car queue)) goal) (reverse (car queue) nil))
        ((member? (car (car queue)) seen) (search (cdr queue) goal seen))
        (t (search (append (cdr queue) (extend (car queue) (cdr (assoc (car (car queue)) (graph))) seen))
                   goal
                   (cons (car (car queue)) seen)))))

(define (reverse xs done) (if (null? xs) done (reverse (cdr xs) (cons (car xs) done))))

(search '((a)) 'b nil)
