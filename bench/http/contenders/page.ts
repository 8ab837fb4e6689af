export function toPage<T>(content: T[], totalElements: number, { page, size }: { page: number; size: number }) {
  const totalPages = Math.ceil(totalElements / size);
  return {
    content,
    number: page,
    size,
    numberOfElements: content.length,
    totalElements,
    totalPages,
    first: page === 0,
    last: page >= totalPages - 1,
    empty: content.length === 0,
  };
}
