"""Form 1 as tables: the incidents, and their totals."""
