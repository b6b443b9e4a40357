; An undirected graph of 26 nodes and 98 edges, drawn at random. Each node is followed by its neighbours.

(define (graph)
  '((a c e f i m o p q s) (b j u v z) (c a f g j m n o p w) (d k p u) (e a f g i l s v x y)
    (f a c e i j k l p q t v y) (g c e i k m r u x) (h j l q t y) (i a e f g n r y)
    (j b c f h m p q s u w) (k d f g m s t v w x) (l e f h m n q u w) (m a c g j k l o q u y)
    (n c i l q t u w x z) (o a c m p q) (p a c d f j o q x y) (q a f h j l m n o p r t u) (r g i q s u y)
    (s a e j k r x y) (t f h k n q) (u b d g j l m n q r x) (v b e f k) (w c j k l n x)
    (x e g k n p s u w z) (y e f h i m p r s) (z b n x)))
